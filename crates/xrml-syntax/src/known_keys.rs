//! The signing keys that have a built-in name. A name says whose a key is, and never makes it trusted.
//!
//! Microsoft publishes no list that we know of. These are the keys on which independent public copies of its files
//! agree, and the names are ours.

use crate::key::{PublicKey, decode_base64};
use crate::text::closest;

/// What comes before the colon in every name.
const PREFIX: &str = "microsoft";
const EXPONENT: [u8; 3] = [1, 0, 1];

/// A maker of licences whose own signing keys are built in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vendor {
    /// The keys that sign the licences of Windows and Office. The root of Rights Management is not among them,
    /// since it certifies other people's servers too.
    Microsoft,
}

pub struct KnownKey {
    pub name: &'static str,
    pub fingerprint: &'static str,
    /// The vendor that it alone speaks for.
    vendor: Option<Vendor>,
    /// In base64. With it, notation that uses the name can be written as XML.
    modulus: &'static str,
}

static KEYS: [KnownKey; 7] = [
    KnownKey {
        name: "microsoft:licensing-root",
        fingerprint: "77c4808398d4d2357bca3e8255e39796cb6751674ca6ab673d1f8f6f73730833",
        vendor: Some(Vendor::Microsoft),
        modulus: "0CGJALexTNgQNeGIbvBTP7ZBZg7oeR/Ir4x6NAmFa4YYQW7SBBut56E8PW0Qm0tMY9aZORhzfMrpOeCoOjanxvhc\
            E+WEsKjPqYIku8Jrrb5GLtXc+hcHW9ePfNyavrw/MwAihFcDsg5eS8pllLrI53DcsPeY5A/+PgAX4dazFmwJ2Y4O\
            r+SzHmgQVVcYOm+gLfYPKTaTzNSS9V9yAargWt1REOgetdrxOG4gx844LZqGEwLRH+ZndqlGWATSImU0S1R8ieKF\
            0U1ubN+ngQD1vVMlQdzU24B0zNqQuxT5klUB3U7zIzosMh+85SFtX8IOTjwIudiVc2k59M2U9GO2jQ==",
    },
    KnownKey {
        name: "microsoft:office-issuance",
        fingerprint: "81f101e7abe7d399f66aa2c467108634b7dce265e1ee53800391dc8e1f71663f",
        vendor: Some(Vendor::Microsoft),
        modulus: "y/XTZ15nQyIjCnWV2nogFBH3dVbH36hkdtmRT5Kt54+p/xiSHeQNlfEPXBOHC4vcdgQxS2WOAAJi9CYjSpswatH9\
            Y3BuWPeu2YJmCj1vKstEgEyHRb8vfbM2bNs7ae1CHWYcW0rhAsfYfpSnX0LKqgN5AKZfMXDtt1YHcpMZm/+mvGJI\
            xFLbgEaMfmaY+8HhP1/62u/YIjr+78RzsKow6pJ52I3TEf+wcp7suUMCon/ro+GX88EffFTMALk5MY5a5sNt4G1Z\
            rOinIEkggC6Bwp//eg6S3v9PPyKGHV4yrimgfKUgfSB4/t8hq63+EUtDwBVOhO/m9G6KIYg/MnEXbQ==",
    },
    KnownKey {
        name: "microsoft:office-products",
        fingerprint: "58ffa3c59931da7b4d34d52359aacbcb194c1abf10df6f3438c1f1d4a7e7da35",
        vendor: Some(Vendor::Microsoft),
        modulus: "lAi6wXhcWOjn1rN1aIy6z4YBcYlkdrxP9EEw7iiD0tg6i0aVOgZ/FS6IxiOgZXYwTgK/BHA7QN6/lvxnecZ2cETT\
            7w7ZRByGUN1zTQKFwXdyQz/xdp5kZ81bmI3EQWLJBT6iW5K8HZr0qRsQRlExUrWZSOI449+Br2QgOMcBMS3FEMBS\
            8XCBPgZ3z/V9ydztWjhopBB0ZngebWEjqwtlrXEB1M+WOPWUcljdJlp5pXNkiqCrJEzenMJ+tfTfD/8zv08LdhhI\
            Amx1VLViItRqO9OD7l313X7bVyfTWTxGmf7D9YS5Sa0UCiOXM0qVZCVuQ5CzjLRLa13FaJurQ6SBhQ==",
    },
    KnownKey {
        name: "microsoft:windows-products",
        fingerprint: "b4a25323922b84cbe14ce83d6f7ca135f66f1951cfa5bd4f2b6b44f7c036eabb",
        vendor: Some(Vendor::Microsoft),
        modulus: "tajcnLtdaeK0abuL2BpVC7obdfSChnHAx7TSn/37DwbTDegkDkEnbr0YyO/Q5Jluj5QD897+nWW54RDbYYTdNgWj\
            yUpwYEJFXSZtd8LFK2mbIjKfG2HIShp6JJARlrgObR89a1EH716nP3PbJk6PWQa6VfjBzPQUgSVywIRU+OKbnzNb\
            UVmQ/rAN6+AN/8fRmFhyKqOAiV/Np2jBtGNxLXm9ebMdm5cB8/YNrjp5Ey0nyAtYvovb0B7wnQZfolMF+OFiqzWJ\
            o2Ze0O7WHsWBHtIlGR3+c/IjxUJAsI7O3U4hncCZdvlC5GORI2YL9YHZgU9guSPLhAybQ3IGg7LBuQ==",
    },
    KnownKey {
        name: "microsoft:product-keys",
        fingerprint: "23681c4d10f3c5496aba475a64631bdbeff1f551dca993507744888797dd7fc6",
        vendor: Some(Vendor::Microsoft),
        modulus: "1N+QaYteSIjGmRMzTkxCE+5oiPoLk2Fq+RA9GLnl+dHOcyxt2a/0HvUdagaL/NwDquzOef4JOMMuVavd4PtWQiO/\
            aBLvxVv7yIhUhhB6PEsw59mhbVlT/Z5OGkp6gfzH9ezZ+qHHFHo0cloAAu5QGUeuYCPLheVK7X3+syHE1qXagfRa\
            5m0xG+770FyPeMKazK+keeQ/goW+nt2wTM9Pofj4yTGCbn6Fc6EpKdyHmzrzQDc5FjZemXP2PbGjS6iPC7l3+Ut5\
            JPL66ZUZzCs5qRc+/wRODknUWAcqURJWP79knfPhf3/dvbytHpr64wFfpBNDSbNVubol0E8oTa/NYw==",
    },
    KnownKey {
        name: "microsoft:oem-certificates",
        fingerprint: "89360a2f221e349ffbfbf7173064f22e9d022e08b722db4899d745e0596d330d",
        vendor: Some(Vendor::Microsoft),
        modulus: "sotZn+w9juKPf7bMO9rNFriB+10v/t9bo/XWG+rzoDbw/uF4INZ5rGRIitiITY/bI4rANkv4Z5hG/8VxGMbqvqca\
            XJqnRFda7XAjgm1z9wkgX1R/d2tXLUUUQP0J1XuSbgzR89T/lpnc5q2Cdvy7Gv2pZvAzSeLOponXc8J3zOFr0IUX\
            BGprXKnemVk1iJBFnyQGlWG3UoSpdlF0ichBQwPx/PgoTbcZsA7Gg62BGwPx/uDA3ZgwowrPlRwfLVAO6qE9xPJq\
            RZdRFfPHbdQjp1YAq27wc6cTz5sPSTB1pJ4L9MD+NpvHj2OMZV5+LJ+bxZbTqhPcrzCp7ckkyD7Hzw==",
    },
    KnownKey {
        name: "microsoft:rms-root",
        fingerprint: "345ba899b6082bf9e90dfd89fd60dcd4ad3c99e61914240a0bfaa8a815b40c15",
        vendor: None,
        modulus: "ljET3RzEPfDYZZyZqUOr1OBZahQ9V19a3QIs5kusJtuxCHk58rxSxOVsVTuPBepiprcflySh9TAGI/tk7q+pX9yr\
            iimj8aTaMqOPKWvg1Dw9M8OVYNkh3jb+JbM00SQmJMdI9JxnIS7gv96OTuSglVvThhvy8wYIPOqmqQQCbmqQKr6K\
            rJ1WvhlnZlo96GjiPaOEbtmGJX5LSEV3gxlAaUp/E8B3nQy3cOMeMUuorO0BQ/3+/y97dNNYD5a/qvGCSSxTXVs6\
            VdZE/tFQQBcaqzIm3Zc6t2fpVH3McGGo5WRUkrx02Mz+NbgubTuuk2uOIXA7kU/Fnh1zwygqwUIpXw==",
    },
];

impl KnownKey {
    pub fn all() -> impl Iterator<Item = &'static KnownKey> {
        KEYS.iter()
    }

    pub fn of_vendor(vendor: Vendor) -> impl Iterator<Item = &'static KnownKey> {
        KEYS.iter().filter(move |key| key.vendor == Some(vendor))
    }

    pub fn named(name: &str) -> Option<&'static KnownKey> {
        KEYS.iter().find(|key| key.name == name)
    }

    pub fn name_of(fingerprint: &str) -> Option<&'static str> {
        KEYS.iter().find(|key| key.fingerprint == fingerprint).map(|key| key.name)
    }

    pub(crate) fn public_key(&self) -> PublicKey {
        PublicKey::new(&decode_base64(self.modulus).unwrap_or_default(), &EXPONENT)
    }

    /// Whether a reader could take this for the names' prefix. Digits and letters outside ASCII can look like any.
    pub(crate) fn resembles_prefix(word: &str) -> bool {
        let resembles = |(c, own): (char, char)| c.eq_ignore_ascii_case(&own) || !c.is_ascii_alphabetic();
        word.chars().count() == PREFIX.len() && word.chars().zip(PREFIX.chars()).all(resembles)
    }

    /// A hint for text that starts like a built-in name, and is none.
    pub fn hint_for(text: &str) -> Option<String> {
        let names = || KEYS.iter().map(|key| key.name);
        let is_near = text.split(':').next().is_some_and(KnownKey::resembles_prefix) && text.contains(':');
        is_near.then(|| match closest(text, names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the built-in names are {}", Vec::from_iter(names()).join(", ")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_modulus_has_its_fingerprint() {
        KEYS.iter().for_each(|key| assert_eq!(key.public_key().fingerprint(), key.fingerprint, "{}", key.name));
    }
}
