use super::*;
use Origin::{Cached, Fresh};
use std::cell::RefCell;
use std::sync::mpsc;
use std::thread;
use tempfile::tempdir;

fn key(text: &str) -> Key {
    Key::new("test").with(text)
}

fn files(text: &str) -> Files {
    let files = Files::default().with("empty", "");
    files.with("text", text.repeat(1000))
}

/// Asks for the entry of `text`, and checks what it gets.
fn ask(cache: &Cache, text: &str) -> Origin {
    let (got, origin) = cache
        .get_or_make(&key(text), &|_| (), || Ok(files(text)))
        .unwrap();
    assert_eq!(got, files(text));
    origin
}

fn path(folder: &Path, text: &str) -> PathBuf {
    folder.join(key(text).name() + ENTRY)
}

fn age(path: &Path, hours: u64) {
    let file = File::options().write(true).open(path).unwrap();
    let then = SystemTime::now() - Duration::from_secs(hours * 3600);
    file.set_modified(then).unwrap();
}

#[test]
fn an_entry_is_made_once_and_an_error_is_not_kept() {
    let folder = tempdir().unwrap();
    let cache = Cache::at(folder.path().join("new/folder"));
    let failed = cache.get_or_make(&key("a"), &|_| (), || anyhow::bail!("no"));
    assert!(failed.is_err());
    let origins = ["a", "b", "a", "b"].map(|text| ask(&cache, text));
    assert_eq!(origins, [Fresh, Fresh, Cached, Cached]);
    assert_eq!(fs::read_dir(cache.folder.unwrap()).unwrap().count(), 2);
    assert_eq!(["a", "a"].map(|text| ask(&Cache::none(), text)), [Fresh; 2]);
}

#[test]
fn a_key_changes_with_each_part_and_with_a_program() {
    assert_ne!(key("a").with("bc").name(), key("ab").with("c").name());
    let folder = tempdir().unwrap();
    let program = folder.path().join("tool");
    let name = || key("").with_program(&program).name();
    fs::write(&program, "one").unwrap();
    age(&program, 1);
    let before = name();
    assert_eq!(name(), before);
    fs::write(&program, "two").unwrap();
    assert_ne!(name(), before);
}

#[test]
fn a_damaged_short_or_misnamed_entry_is_made_again() {
    let (folder, mut rng) = (tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let (cache, entry) = (Cache::at(folder.path()), path(folder.path(), "a"));
    ask(&cache, "a");
    let sound = fs::read(&entry).unwrap();
    let mut damaged = vec![Vec::new(), files("b").encode(&key("b").name())];
    for _ in 0..40 {
        let (mut flipped, at) = (sound.clone(), rng.usize(..sound.len()));
        flipped[at] ^= rng.u8(1..);
        damaged.extend([flipped, sound[..at].to_vec()]);
    }
    for bytes in damaged {
        fs::write(&entry, bytes).unwrap();
        assert_eq!([ask(&cache, "a"), ask(&cache, "a")], [Fresh, Cached]);
    }
}

#[test]
fn a_cache_that_cannot_be_written_gives_the_result_and_a_remedy() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let said = RefCell::new(String::new());
    let progress = |text: &str| said.borrow_mut().push_str(text);
    let got = Cache::at(file.path()).get_or_make(&key("a"), &progress, || Ok(files("a")));
    assert_eq!(got.unwrap(), (files("a"), Fresh));
    assert!(said.borrow().contains("set LVDS_JIG_CACHE"));
}

#[test]
fn a_second_asker_waits_for_the_first() {
    let folder = tempdir().unwrap();
    let cache = &Cache::at(folder.path());
    let (waiting, is_waiting) = mpsc::channel();
    thread::scope(|scope| {
        let mut second = None;
        let make = || {
            second = Some(scope.spawn(move || {
                let progress = |_: &str| waiting.send(()).unwrap();
                cache.get_or_make(&key("a"), &progress, || panic!("made twice"))
            }));
            is_waiting.recv()?;
            Ok(files("a"))
        };
        cache.get_or_make(&key("a"), &|_| (), make).unwrap();
        let got = second.unwrap().join().unwrap();
        assert_eq!(got.unwrap(), (files("a"), Cached));
    });
}

#[test]
fn the_least_recently_used_entries_go_and_the_users_files_stay() {
    let folder = tempdir().unwrap();
    let cache = Cache {
        most_bytes: 3500,
        ..Cache::at(folder.path())
    };
    let others = ["notes.txt", "old.lvds-jig-partial", "new.lvds-jig-partial"];
    let others = others.map(|name| folder.path().join(name));
    for (other, hours) in others.iter().zip([99, 25, 1]) {
        fs::write(other, [0; 9000]).unwrap();
        age(other, hours);
    }
    for (text, hours) in [("a", 3), ("b", 2), ("c", 1)] {
        ask(&cache, text);
        age(&path(folder.path(), text), hours);
    }
    assert_eq!([ask(&cache, "a"), ask(&cache, "d")], [Cached, Fresh]);
    let kept = ["a", "b", "c", "d"].map(|text| path(folder.path(), text).exists());
    assert_eq!(kept, [true, false, true, true]);
    assert_eq!(others.map(|other| other.exists()), [true, false, true]);
}

#[test]
fn small_entries_are_bounded_in_number() {
    let folder = tempdir().unwrap();
    for number in 0..MOST_ENTRIES {
        fs::write(path(folder.path(), &number.to_string()), "").unwrap();
    }
    ask(&Cache::at(folder.path()), "one more");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), MOST_ENTRIES);
}
