//! A large group gives the same result by the short cut as by the scan.

use crate::{group, license, validate};
use xrml_xml::{Dialect, read, write};

/// Over 2 MiB, with `odd` as the content of an early and a late licence.
fn large(odd: &str) -> String {
    let holder = |n| format!("<keyHolder><info><d:KeyName>p{n}</d:KeyName></info></keyHolder>");
    let padding = "x".repeat(20_000);
    let usual = |n: usize| {
        let (set, issuer) = (holder(n * 7 % 50) + &holder(n % 11), holder(n % 5));
        format!(
            "<!--{padding}-->\n<grant><allPrincipals>{set}</allPrincipals><mx:play/></grant><issuer>{issuer}</issuer>"
        )
    };
    group(&(0..120).map(|n| license(&if n % 70 == 15 { odd.into() } else { usual(n) })).collect::<String>())
}

fn outcome(xml: &str) -> String {
    let written = read("file", xml).map(|document| write(&[document], Dialect::Mpeg21).map_err(|e| e.to_string()));
    format!("{:?} {}", written.map_err(|error| error.to_string()), serde_json::to_string(&validate(xml)).unwrap())
}

#[test]
fn a_large_group_is_read_alike_with_and_without_the_scan() {
    let joint = "<keyHolder><info><d:KeyName>p9</d:KeyName></info></keyHolder>[A]";
    for (odd, is_valid) in [
        ("<grant>[A]<mx:play/></grant><!-- </license> -->", true),
        ("<title><![CDATA[a]]></title><grant>[A]<w:sing xmlns:w='urn:w'/></grant>", true),
        (&format!("<grant><mx:play/></grant><issuer><allPrincipals>{joint}</allPrincipals></issuer>"), true),
        ("<grant><mx:play/></grant><otherInfo><v:a xml:id='twice'/></otherInfo>", false),
        ("<grant><mx:paly/></grant>", false),
        ("<grant>", false),
    ] {
        let xml = large(odd);
        assert_eq!(validate(xml.as_str()).is_valid(), is_valid, "{odd}");
        // No cuts are guessed where the root's end tag has a space in it.
        assert!(outcome(&xml) == outcome(&xml.replace("</g:licenseGroup>", "</g:licenseGroup >")), "{odd}");
    }
}

#[test]
fn a_name_or_a_uri_is_the_same_atom_with_and_without_the_short_cut() {
    let grant = |between: &str| {
        let holder = format!("<keyHolder>{between}<info><d:KeyName> A  b</d:KeyName></info></keyHolder>");
        let resource = format!("<digitalResource>{between}<nonSecureIndirect URI=' urn:a '/></digitalResource>");
        let document = read("file", license(&format!("<grant>{holder}<mx:play/>{resource}</grant>"))).unwrap();
        write(&[document], Dialect::Mpeg21).unwrap()
    };
    assert_eq!(grant("\n"), grant("<!-- read in full -->"));
}
