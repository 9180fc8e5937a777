//! A record that the file would not take. It is kept until it is saved, or the server ends.

use super::action::InspectionNumber;
use crate::inspection::record::Record;
use anyhow::{Error, Result};
use serde_json::{Value, json};
use std::sync::Arc;

#[derive(Clone)]
pub struct Unsaved {
    pub inspection: InspectionNumber,
    pub record: Arc<Record>,
    /// For the terminal: the whole record, and what to do with it.
    pub advice: String,
    cause: String,
    pub is_dismissed: bool,
}

impl Unsaved {
    pub fn new(inspection: InspectionNumber, record: Arc<Record>, error: &Error) -> Self {
        Self {
            inspection,
            record,
            advice: format!("{error:#}"),
            cause: error.root_cause().to_string(),
            is_dismissed: false,
        }
    }

    /// As the record file would hold it.
    pub fn line(&self) -> Result<String> {
        Ok(serde_json::to_string(&*self.record)? + "\n")
    }

    pub fn describe(&self) -> Value {
        json!({
            "inspection": self.inspection,
            "serial": self.record.serial,
            "result": self.record.result,
            "cause": self.cause,
            "is_dismissed": self.is_dismissed,
        })
    }
}
