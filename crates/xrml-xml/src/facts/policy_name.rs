//! A policy's name, which is packed as `LCID 1033:NAME …:DESCRIPTION …;` once a language ([MS-RMPR] 2.2.9.10.1).

const US_ENGLISH: &str = "1033";

/// The name and description in each language, English first. Text in another form is one name.
pub(super) fn unpack(packed: &str) -> Vec<(&str, &str)> {
    // Names and descriptions may hold colons and semicolons, so only a whole heading starts an entry.
    let heading = |(start, mark): (usize, &str)| {
        let rest = packed[start + mark.len()..].trim_start();
        let (language, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        Some((start, language, packed.len() - rest.strip_prefix(":NAME")?.len()))
    };
    let headings: Vec<_> = packed.match_indices("LCID").filter_map(heading).collect();
    if headings.is_empty() {
        return vec![(packed.trim(), "")];
    }
    let ends = headings.iter().skip(1).map(|(start, ..)| *start).chain([packed.len()]);
    let mut entries: Vec<_> = headings.iter().zip(ends).collect();
    entries.sort_by_key(|((_, language, _), _)| *language != US_ENGLISH);
    let parts = entries.into_iter().map(|(&(_, _, from), end)| {
        let entry = packed[from..end].trim_end();
        let entry = entry.strip_suffix(';').unwrap_or(entry);
        let (name, description) = entry.split_once(":DESCRIPTION").unwrap_or((entry, ""));
        (name.trim(), description.trim())
    });
    parts.collect()
}

#[cfg(test)]
mod tests {
    use super::unpack;

    #[test]
    fn english_comes_first_and_punctuation_stays() {
        let packed = " LCID 1031:NAME Geheim:DESCRIPTION ;\nLCID 1033:NAME Secret: staff:DESCRIPTION Read; no LCID;\n";
        assert_eq!(unpack(packed), [("Secret: staff", "Read; no LCID"), ("Geheim", "")]);
        assert_eq!(unpack("LCID 9:NAME Only a name;"), [("Only a name", "")]);
        assert_eq!(unpack(" Plain "), [("Plain", "")]);
    }
}
