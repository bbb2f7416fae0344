use xrml_tree::internal::{parse, parse_if_plain, prescan, root_start_tag};

#[test]
fn a_name_may_not_start_with_a_colon() {
    for xml in ["<:a/>", "<a :b='1'/>", "<a :xmlns='u'/>"] {
        assert!(prescan(xml).and_then(|_| parse(xml)).is_err(), "{xml}");
    }
}

#[test]
fn a_forbidden_character_is_seen_wherever_it_lies() {
    for (length, character) in (245..260).flat_map(|length| ['\u{1}', '\u{fffe}', '\u{ffff}'].map(|c| (length, c))) {
        assert!(parse_if_plain(&format!("<a>{}{character}</a>", "y".repeat(length))).is_none());
    }
}

#[test]
fn offsets_count_a_byte_order_mark() {
    assert_eq!(prescan("\u{feff}m&").unwrap_err().offset(), 4);
    assert_eq!(prescan("\u{feff}<!DOCTYPE a>").unwrap_err().offset(), 3);
    assert_eq!(prescan("\u{feff}<a><b/></a>").unwrap().cuts, [6, 10]);
    assert_eq!(root_start_tag("\u{feff}<a></a>"), Some(3..6));
}
