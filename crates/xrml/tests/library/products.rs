//! Editions, from `fixtures/editions` and damaged copies of it.

use crate::setup::{code, fixture};
use xrml::{Answer, Catalogue, Feature, Files, Policy, Product, Standing, Validator};

const NAMES: [&str; 5] = ["keys", "preview", "preview-policy", "volume", "volume-policy"];

fn machine(folder: &str) -> Vec<(String, String)> {
    NAMES.map(|name| (format!("{folder}/{name}.xrm-ms"), fixture(&format!("editions/{name}.xrm-ms")))).into()
}

fn changed(name: &str, change: impl Fn(&str) -> String) -> Vec<(String, String)> {
    let mut files = machine("pc");
    let (_, text) = files.iter_mut().find(|(own, _)| *own == format!("pc/{name}.xrm-ms")).unwrap();
    *text = change(text);
    files
}

fn catalogue(files: Vec<(String, String)>) -> Catalogue {
    Validator::new().products_with_features(Files::new().folder(files)).unwrap()
}

fn standings(files: Vec<(String, String)>) -> Vec<Standing> {
    catalogue(files).products().iter().map(Product::signatures).collect()
}

#[test]
fn a_row_gathers_what_its_own_policy_and_referred_files_say() {
    let catalogue = catalogue(machine("pc"));
    let [preview, volume] = catalogue.products() else { panic!("{catalogue:?}") };
    assert_eq!((preview.name(), preview.ends()), (Some("SuitePreview"), Some("2025-01-01T00:00:00Z")));
    assert_eq!(volume.activation_id(), Some("5eed0004-0000-4000-8000-00000000000a"));
    assert_eq!((volume.channel(), volume.key_types()), (Some("VOLUME_MAK"), &["Volume:MAK".to_owned()][..]));
    assert_eq!(volume.applications(), ["Excel", "Word"]);
    assert_eq!(volume.files(), ["pc/keys.xrm-ms", "pc/volume-policy.xrm-ms", "pc/volume.xrm-ms"]);
    assert!(volume.features().any(|feature| feature == ("suite-Seats", &Feature::Number(50))));
    assert_eq!([preview, volume].map(|row| row.matches("EXCEL offices")), [false, true]);
}

#[test]
fn a_bad_file_spoils_the_rows_that_it_may_belong_to() {
    let (good, bad) = (Standing::Verified, Standing::Invalid);
    assert_eq!(standings(changed("volume-policy", |text| text.replace("050", "500"))), [good, bad]);
    assert_eq!(standings(changed("volume-policy", |text| text[..text.find("<issuer>").unwrap()].into())), [good, bad]);
    assert_eq!(standings(changed("keys", |text| text.replace("readKeys", "readAll"))), [bad, bad]);
    assert_eq!(standings(changed("volume", |_| String::new())), [bad]);
    let alone = catalogue(vec![("pc/a.xrm-ms".into(), "<license".into())]);
    assert_eq!(Vec::from_iter(alone.products().iter().map(|row| (row.name(), row.signatures()))), [(None, bad)]);
}

#[test]
fn one_machine_never_borrows_from_another() {
    let mut files = [machine("share/a"), machine("share/b")].concat();
    files.retain(|(name, _)| name != "share/b/keys.xrm-ms");
    let catalogue = catalogue(files);
    let rows = catalogue.named("{5EED0004-0000-4000-8000-00000000000A}").unwrap();
    let summary = rows.iter().map(|row| (row.folder(), row.key_types().len(), row.missing().join("")));
    let missing = "pkeyConfigLicenseId urn:example:keys".to_owned();
    assert_eq!(Vec::from_iter(summary), [("share/a", 1, String::new()), ("share/b", 0, missing)]);
    assert_eq!(code(catalogue.named("SuiteVolum")), "unknown-name");
}

#[test]
fn an_edition_runs_only_by_its_own_licence() {
    let catalogue = catalogue(machine("pc"));
    let answer = |row: &Product| {
        let key = Files::new().bytes("key", fixture("test-keys/shop.pem"));
        let policy = Policy::builder().licenses(Files::new().folder(machine("pc")).only(row.files())).trust_key(key);
        row.may_run(&mut policy.build().unwrap().session().at("2030-01-01".parse().unwrap())).unwrap().answer()
    };
    assert_eq!(Vec::from_iter(catalogue.products().iter().map(answer)), [Answer::No, Answer::Conditional]);
}

#[test]
fn a_manifest_beside_the_licences_makes_no_row() {
    let mut files = machine("pc");
    files.push(("pc/game.application".into(), fixture("signed/game.application")));
    files.push(("other/game.application".into(), fixture("signed/game.application")));
    assert_eq!(standings(files), [Standing::Verified; 2]);
}
