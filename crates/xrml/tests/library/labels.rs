//! What a Rights Management certificate calls a key is shown, and is never a name.

use xrml::{Answer, Files, Filter, Policy, Signatures};

#[test]
fn a_label_is_quoted_beside_its_key_and_grants_nothing_to_that_name() {
    let key = "<PUBLICKEY><ALGORITHM>RSA</ALGORITHM><PARAMETER name='public-exponent'><VALUE>65537</VALUE>\
               </PARAMETER><PARAMETER name='modulus'><VALUE>AwHI</VALUE></PARAMETER></PUBLICKEY>";
    let holder = format!("<OBJECT><NAME>Root\"\nyes</NAME></OBJECT>{key}");
    let certificate = format!(
        "<XrML version='1.2'><BODY><ISSUER>{holder}</ISSUER><ISSUEDPRINCIPALS><PRINCIPAL>{holder}</PRINCIPAL>\
         </ISSUEDPRINCIPALS><WORK><OBJECT><ID>memo</ID></OBJECT><RIGHTSGROUP><RIGHTSLIST><VIEW/></RIGHTSLIST>\
         </RIGHTSGROUP></WORK></BODY></XrML>"
    );
    let builder = || Policy::builder().licenses(Files::new().bytes("use.drm", certificate.as_str()));
    let views = |policy: Policy| policy.session().list(&Filter::default().right("VIEW")).unwrap();

    let by_label = builder().signatures(Signatures::Ignore).trust_issuer("Root\"\nyes");
    assert!(views(by_label.build().unwrap()).conclusions().is_empty());

    let roots = Files::new().bytes("roots.xrn", "grant forall g (Perm(rsa(\"yAED\", \"AQAB\"), issue, g));");
    let listing = views(builder().signatures(Signatures::Ignore).trust(roots).build().unwrap());
    let [only] = listing.conclusions() else { panic!("{listing:?}") };
    assert!(only.answer() == Answer::Yes && only.text().starts_with("Perm(key("));
    assert!(only.labels()[0].ends_with(r#" is labelled "Root\"\nyes", not checked"#), "{:?}", only.labels());

    let asked = builder().build().unwrap().session().list(&Filter::default().who(r#""Root\"\nyes""#)).unwrap();
    assert!(asked.notes()[0].contains("only an unchecked label"), "{:?}", asked.notes());
}
