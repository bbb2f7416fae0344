//! Each limit refuses by name, and what lies just inside it works on an ordinary 2 MiB of stack.

use crate::{license, validate};
use xrml_xml::Dialect;

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn condition(xml: &str) -> String {
    license(&format!("<grant><mx:play/><v:r/>{xml}</grant>"))
}

fn with_parts(count: usize, part: impl Fn(usize) -> String) -> String {
    let parts = repeated(count, |n| format!("<grant licensePartId='p{n}'>{}</grant>", part(n + 1)));
    license(&format!(
        "<inventory>{parts}<grant licensePartId='p{count}'><right varRef='x'/></grant></inventory>
         <grant><forAll varName='x'/><issue/><grant licensePartIdRef='p0'/></grant>"
    ))
}

#[test]
fn input_past_a_limit_is_refused_with_its_name() {
    let reference = |n| format!("<grant licensePartIdRef='p{n}'/>");
    let key = format!(
        "<d:RSAKeyValue><d:Modulus>{}</d:Modulus><d:Exponent>AQAB</d:Exponent></d:RSAKeyValue>",
        "w0Da".repeat(700)
    );
    let doubling = |count| {
        format!(
            "let g0 = P(A);{}",
            repeated(count, |n| format!("let g{} = Perm(A, issue, g{n}) -> Perm(A, issue, g{n});", n + 1))
        )
    };
    for (text, words) in [
        (condition(&format!("{}{}", "<v:c>".repeat(300), "</v:c>".repeat(300))), "256 levels of nesting"),
        (format!("grant {}P(A){};", "(".repeat(300), ")".repeat(300)), "256 levels of nesting"),
        (format!("grant {}P(A);", "not ".repeat(100_000)), "256 levels of nesting"),
        (condition(&format!("<v:c {}/>", repeated(300, |n| format!("a{n}='' ")))), "256 attributes"),
        (condition(&format!("<v:c {}/>", repeated(300, |n| format!("xmlns:a{n}='u' ")))), "256 namespaces"),
        (
            license(&format!(
                "<grant><keyHolder><info><d:KeyValue>{key}</d:KeyValue></info></keyHolder><issue/></grant>"
            )),
            "16384 bits",
        ),
        (license(&"<issuer/>".repeat(65)), "64 issuers"),
        (format!("grant forall x{} (P(x));", repeated(1100, |n| format!(", x{n}"))), "1024 variables"),
        (with_parts(2000, |n| format!("<issue/>{}", reference(n))), "250 nested grants"),
        (with_parts(60, |n| format!("<issue/>{0}<existsRight>{0}</existsRight>", reference(n))), "expanded size"),
        (doubling(60), "a grant's expanded size"),
        (doubling(15) + &"license (A, g15);".repeat(100), "a file's expanded size"),
        (
            format!("let g0 = P(A);{}", repeated(400, |n| format!("let g{} = Perm(A, issue, g{n});", n + 1))),
            "expanded nesting",
        ),
        (license(&"<oops/>".repeat(2000)), "1000 findings"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'file:///etc/hosts'>]><a>&e;</a>".into(), "DTD"),
    ] {
        let report = validate(text);
        assert!(
            !report.is_valid() && report.diagnostics().iter().any(|d| d.message().contains(words)),
            "{words}: {:?}",
            report.diagnostics().last()
        );
    }
}

#[test]
fn input_just_inside_the_limits_converts() {
    let deep_xml = condition(&format!("{}{}", "<v:c>".repeat(250), "</v:c>".repeat(250)));
    let deep_grant = format!("grant {}P(A){};", "Perm(A, issue, ".repeat(240), ")".repeat(240));
    for (text, part, depth) in [(deep_xml, "v:c", 250), (deep_grant, "issue", 240)] {
        let document = xrml_xml::read("f", text).unwrap();
        let notation = document.to_notation();
        assert_eq!(notation.matches(part).count(), depth);
        let xml = xrml_xml::write(&[document], Dialect::Xrml21).unwrap();
        for converted in [&notation, &xml] {
            let again = xrml_xml::read("f", converted.as_str()).unwrap();
            assert_eq!(again.to_notation(), notation);
            assert!(again.to_json().matches(part).count() >= depth);
        }
    }
}
