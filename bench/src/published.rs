//! A published add-in of 1,000 files and 1 GB.

use crate::Outcome;
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::Path;

const FILES: usize = 1000;

fn hash(bytes: &[u8]) -> String {
    let value = BASE64_STANDARD.encode(Sha256::digest(bytes));
    format!(
        "<hash><DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha256'/><DigestValue>{value}</DigestValue></hash>"
    )
}

fn identity(name: &str) -> String {
    format!(
        "<assemblyIdentity name='{name}' version='1.0.0.0' publicKeyToken='0000000000000000' processorArchitecture='msil'/>"
    )
}

fn manifest(name: &str, body: &str) -> String {
    format!("<assembly xmlns='urn:schemas-microsoft-com:asm.v1'>{}{body}</assembly>", identity(name))
}

/// Gives the paths of its files. One has 200 MB, and the others share the rest unevenly.
pub fn write(site: &Path) -> Outcome<Vec<String>> {
    let (folder, mut random, mut paths) = (site.join("1.0"), fastrand::Rng::with_seed(1), Vec::new());
    fs::create_dir_all(&folder)?;
    let mut body =
        "<entryPoint><customHostSpecified/></entryPoint><dependency><dependentAssembly dependencyType='preRequisite'>\
                    <assemblyIdentity name='Microsoft.Windows.CommonLanguageRuntime' version='4.0.30319.0'/>\
                    </dependentAssembly></dependency>"
            .to_owned();
    for number in 0..FILES {
        let mut bytes = vec![0; if number == FILES / 2 { 200_000_000 } else { 1600 * (number + 1) }];
        random.fill(&mut bytes);
        let path = folder.join(format!("{number}.bin.deploy"));
        fs::write(&path, &bytes)?;
        paths.push(path.to_string_lossy().into_owned());
        body += &format!("<file name='{number}.bin'>{}</file>", hash(&bytes));
    }
    let application = manifest("Bench.dll", &body);
    fs::write(folder.join("Bench.dll.manifest"), &application)?;
    let body = format!(
        "<description publisher='Bench' product='Bench'/><deployment mapFileExtensions='true'/>\
         <dependency><dependentAssembly codebase='1.0/Bench.dll.manifest'>{}{}</dependentAssembly></dependency>",
        identity("Bench.dll"),
        hash(application.as_bytes())
    );
    fs::write(site.join("Bench.vsto"), manifest("Bench.vsto", &body))?;
    Ok(paths)
}
