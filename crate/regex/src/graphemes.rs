//! What `\X` matches. PCRE 8 has Unicode's rules from before emoji sequences; PCRE2 has them, but not Indic conjuncts.

use super::characters::{self as chars, category};
use super::{emoji, flag};

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Control,
    Prepend,
    Extend,
    Spacing,
    Joiner,
    Lead,
    Vowel,
    Trail,
    Open,
    Closed,
    Region,
    Picture,
    Other,
}
use Class::*;

/// Where PCRE2's class does not follow from the general category.
fn newer_class(c: u32) -> Option<Class> {
    Some(match c {
        0x200D => Joiner,
        0x1F3FB..=0x1F3FF | 0xE0020..=0xE007F | 0xE0100..=0xE01EF => Extend,
        0x2065 | 0xFFF0..=0xFFF8 | 0xE0000..=0xE0FFF => Control,
        0x16D63 | 0x16D67..=0x16D6A => Vowel,
        0x600..=0x605
        | 0x6DD
        | 0x70F
        | 0x890..=0x891
        | 0x8E2
        | 0xD4E
        | 0x110BD
        | 0x110CD
        | 0x111C2..=0x111C3
        | 0x113D1
        | 0x1193F
        | 0x11941
        | 0x11A3A
        | 0x11A84..=0x11A89
        | 0x11D46
        | 0x11F02 => Prepend,
        0x102B..=0x102C
        | 0x1038
        | 0x1062..=0x1064
        | 0x1067..=0x106D
        | 0x1083
        | 0x1087..=0x108C
        | 0x108F
        | 0x109A..=0x109C
        | 0x1A61
        | 0x1A63..=0x1A64
        | 0xAA7B
        | 0xAA7D
        | 0x11720..=0x11721 => Other,
        _ if emoji::PICTOGRAPHIC.contains(c) => Picture,
        _ => return None,
    })
}

fn class(c: u32, pcre2: bool) -> Class {
    if pcre2 && let Some(class) = newer_class(c) {
        return class;
    }
    match (c, &category(c)) {
        (0xE33 | 0xEB3, _) | (_, b"Mc") => Spacing,
        (0x200C | 0x200D | 0xFF9E | 0xFF9F, _) | (_, [b'M', _]) => Extend,
        (_, b"Cc" | b"Cf" | b"Zl" | b"Zp") => Control,
        (0x1100..0x1160 | 0xA960..0xA97D, _) => Lead,
        (0x1160..0x11A8 | 0xD7B0..0xD7C7, _) => Vowel,
        (0x11A8..0x1200 | 0xD7CB..0xD7FC, _) => Trail,
        (0xAC00..0xD7A4, _) if (c - 0xAC00).is_multiple_of(28) => Open,
        (0xAC00..0xD7A4, _) => Closed,
        (0x1F1E6..0x1F200, _) => Region,
        _ => Other,
    }
}

/// Whether the regional indicators that end at an offset leave one without its pair.
fn is_half_flag(text: &[u8]) -> bool {
    let is_region = |bytes: &&[u8]| matches!(bytes, [0xF0, 0x9F, 0x87, 0xA6..=0xBF]);
    text.rchunks(4).take_while(is_region).count() % 2 == 1
}

/// The end of the grapheme that starts at an offset.
pub fn end(text: &[u8], start: usize, flags: u32) -> Option<usize> {
    let (unicode, pcre2) = (flags & flag::UNICODE != 0, flags & flag::PCRE2 != 0);
    let (first, mut end) = chars::next(text, start, unicode)?;
    let (mut before, mut joins_picture) = (class(first, pcre2), false);
    let mut in_picture = before == Picture;
    while let Some((c, next)) = chars::next(text, end, unicode) {
        let after = class(c, pcre2);
        let joins = match (before, after) {
            (Control, _) => text[start..next] == *b"\r\n",
            (Region, _) if pcre2 => after == Region && is_half_flag(&text[..end]),
            (_, Picture) => joins_picture,
            (Prepend, _) => after != Control,
            (_, Extend | Spacing | Joiner) | (Region, Region) | (Lead, Lead | Vowel | Open | Closed) => true,
            (Open | Vowel, Vowel | Trail) | (Closed | Trail, Trail) => true,
            _ => false,
        };
        if !joins {
            break;
        }
        joins_picture = in_picture && after == Joiner;
        in_picture = after == Picture || in_picture && after == Extend;
        (before, end) = (after, next);
    }
    Some(end)
}
