#!/bin/sh
# Writes docs/reference/patterns.md and its pictures, which `sim` receives from the simulated pins.
set -eu
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
jig() { cargo run --locked --quiet --release -- "$@" </dev/null; }

jig patterns >"$scratch/list"
cat >"$scratch/page" <<'END'
# Test patterns

Choose the first with `--pattern NAME`. The button steps through them in this order, and
`lvds-jig ctl pattern NAME` goes straight to one. A pattern changes only between frames.
[`ctl`](../guide/control.md#ctl) also sets the window and the tile, and puts a cursor over any pattern.

Each picture is the `frame.png` of `lvds-jig sim` for a [made-up 320x200 panel](../gallery/panel.toml)
with two links. `docs/gallery/make.sh` makes them, and this page.

In `coords`, the pixel in column x and row y has red = x mod 256, green = y mod 256 and
blue = ((x div 8) xor (y div 8)) mod 256. An 18-bit link sends the top six bits of each. A ten-bit
link adds two bits below them: (x div 256) mod 4 for red, (y div 256) mod 4 for green, and
(x + y) mod 4 for blue. There the ramps have 1,024 levels, and other colours repeat their two
highest bits, so that white is 1023.

| Number | Name | Picture | What it reveals |
|---|---|---|---|
END
while read -r number name reveals; do
    picture="![$name](../gallery/$name.png)"
    if [ "$name" = lane-4 ]; then
        picture="Only on a ten-bit jig"
    else
        jig sim --panel panel.toml --pattern "$name" --frame 2 --out "$scratch" >/dev/null
        mv "$scratch/frame.png" "$name.png"
    fi
    echo "| $number | \`$name\` | $picture | $reveals |" >>"$scratch/page"
done <"$scratch/list"
cat >>"$scratch/page" <<'END'

## Tiles

`lvds-jig ctl tile` takes a PNG of up to 8x8 pixels, or one of these names. A panel drives its
subpixels with alternating polarity, and each flicker tile lights just one polarity of one such
scheme, at half grey. The tile that flickers most is the panel's scheme, and VCOM is right where
it flickers least.

| Name | What it reveals |
|---|---|
END
jig ctl tile --help | sed -En 's/^  ([a-z2-]+)  +([A-Z].*)/| `\1` | \2 |/p' >>"$scratch/page"
mv "$scratch/page" ../reference/patterns.md
