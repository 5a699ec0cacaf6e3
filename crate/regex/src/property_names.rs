//! What `\p{name}` stands for. PCRE2 takes names in any case, without their spaces, hyphens and underscores.

use super::characters::{CATEGORIES, category};
use super::set::{Property, is_unicode_space};
use super::{emoji, flag};
use unicode_script::{Script, UnicodeScript};

pub fn is_separator(byte: &u8) -> bool {
    matches!(byte, b'_' | b'-' | b' ' | 0x09..=0x0D)
}

fn loose(name: &[u8]) -> Vec<u8> {
    name.iter().filter(|byte| !is_separator(byte)).map(u8::to_ascii_lowercase).collect()
}

/// The names that PCRE 8 has too, but for the scripts.
fn general(name: &[u8], flags: u32) -> Option<Property> {
    Some(Property::Test(match name {
        b"Any" => return Some(Property::ANY),
        b"L&" => |c| matches!(&category(c), b"Lu" | b"Ll" | b"Lt"),
        b"Xan" => |c| matches!(category(c), [b'L' | b'N', _]),
        b"Xsp" | b"Xps" => is_unicode_space,
        b"Xwd" => return Some(Property::Word(flags | flag::PROPERTIES)),
        b"Xuc" => |c| matches!(c, 0x24 | 0x40 | 0x60 | 0xA0..),
        &[kind] if b"CLMNPSZ".contains(&kind) => return Some(Property::Category([kind, 0])),
        &[a, b] if CATEGORIES.contains(&[a, b]) => return Some(Property::Category([a, b])),
        _ => return None,
    }))
}

type Test = fn(u32) -> bool;

/// Each with its short name.
const BINARY: [(&str, &str, Test); 9] = [
    ("ascii", "ascii", |c| c < 0x80),
    ("asciihexdigit", "ahex", |c| u8::try_from(c).is_ok_and(|byte| byte.is_ascii_hexdigit())),
    ("whitespace", "space", is_white_space),
    ("whitespace", "wspace", is_white_space),
    ("extendedpictographic", "extpict", |c| emoji::PICTOGRAPHIC.contains(c)),
    ("regionalindicator", "ri", |c| matches!(c, 0x1F1E6..=0x1F1FF)),
    ("emoji", "emoji", |c| emoji::EMOJI.contains(c)),
    ("emojimodifier", "emod", |c| matches!(c, 0x1F3FB..=0x1F3FF)),
    ("emojipresentation", "epres", |c| emoji::PRESENTATION.contains(c)),
];

fn is_white_space(c: u32) -> bool {
    c != 0x180E && is_unicode_space(c)
}

/// The library has no list of the scripts, but each has a character whose code is a multiple of eight.
fn find_script(is_wanted: &dyn Fn(Script) -> bool) -> Option<Script> {
    let mut last = None;
    let scripts = (0..0x8000).filter_map(|index| char::from_u32(8 * index)).map(|c| c.script());
    scripts.filter(|&script| last.replace(script) != Some(script)).find(|&script| is_wanted(script))
}

pub fn find(name: &[u8], flags: u32) -> Option<Property> {
    if flags & flag::PCRE2 == 0 {
        let script = || find_script(&|script| script.full_name().as_bytes() == name).map(Property::Script);
        return general(name, flags).or_else(script);
    }
    let mut name = loose(name);
    let script = |name: &[u8]| {
        find_script(&|script| [script.full_name(), script.short_name()].iter().any(|own| loose(own.as_bytes()) == name))
    };
    if let Some(at) = name.iter().position(|byte| b":=".contains(byte)) {
        return match &name[..at] {
            b"sc" | b"script" => script(&name[at + 1..]).map(Property::Script),
            b"scx" | b"scriptextensions" => script(&name[at + 1..]).map(Property::UsedInScript),
            _ => None,
        };
    }
    if let Some(&(.., test)) =
        BINARY.iter().find(|(long, short, _)| long.as_bytes() == name || short.as_bytes() == name)
    {
        return Some(Property::Test(test));
    }
    name.first_mut()?.make_ascii_uppercase();
    let is_cased = name == b"Lc" || flags & flag::CASELESS != 0 && matches!(&name[..], b"Lu" | b"Ll" | b"Lt");
    general(if is_cased { b"L&" } else { &name }, flags).or_else(|| script(&loose(&name)).map(Property::UsedInScript))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_every_script() {
        let all: std::collections::HashSet<Script> = (char::MIN..=char::MAX).map(|c| c.script()).collect();
        for script in all {
            assert_eq!(find_script(&|found| found == script), Some(script));
        }
    }
}
