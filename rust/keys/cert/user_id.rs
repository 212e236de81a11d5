//! Splits a User ID of the usual form, `name (comment) <address>`. It agrees with Sequoia wherever that finds an
//! address, and also takes square brackets before the `@`, as in the addresses of GitHub's bots.

#[derive(Debug, Default, PartialEq)]
pub struct Parts<'a> {
    pub name: Option<&'a str>,
    pub comment: Option<&'a str>,
    pub email: Option<&'a str>,
}

impl<'a> Parts<'a> {
    /// All are `None` if the User ID is not of that form.
    pub fn of(user_id: &'a [u8]) -> Self {
        let text = str::from_utf8(user_id).ok().filter(|text| !text.contains(|c: char| c.is_ascii_control()));
        text.and_then(Self::split).unwrap_or_default()
    }

    /// Only the whole text, or what stands in the brackets at its very end, is ever the address.
    fn split(text: &'a str) -> Option<Self> {
        if is_address(text) || is_uri(text) {
            return Some(Self { email: Some(text).filter(|text| is_address(text)), ..Self::default() });
        }
        let bracketed = text.trim_end_matches(' ').strip_suffix('>').and_then(|text| text.rsplit_once('<'));
        let (label, email) = match bracketed {
            Some((label, inside)) if is_address(inside) => (label, Some(inside)),
            Some((label, inside)) if is_uri(inside) => (label, None),
            _ => (text, None),
        };
        let label = label.trim_matches(' ');
        let is_name = |text: &str| !text.contains(['<', '>']);
        let commented = label.strip_suffix(')').and_then(|label| label.rsplit_once('('));
        let (name, comment) = match commented.filter(|(_, comment)| !comment.contains(')')) {
            // Alone, words in round brackets are a name if they can be.
            Some((name, comment)) if !name.is_empty() || email.is_some() && !is_name(label) => {
                (name.trim_end_matches(' '), Some(comment.trim_matches(' ')))
            }
            _ => (label, None),
        };
        is_name(name).then_some(Self { name: Some(name).filter(|name| !name.is_empty()), comment, email })
    }
}

fn is_address(text: &str) -> bool {
    let is_atoms = |text: &str, also: &str| {
        let is_allowed = |c: char| !" \"(),:;<>@[\\]".contains(c) || also.contains(c);
        text.split('.').all(|atom| !atom.is_empty() && atom.chars().all(is_allowed))
    };
    text.split_once('@').is_some_and(|(local_part, domain)| is_atoms(local_part, "[]") && is_atoms(domain, ""))
}

fn is_uri(text: &str) -> bool {
    text.split_once(':').is_some_and(|(scheme, rest)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
            && !rest.is_empty()
            && !rest.contains(|c| " \"<>\\^`|".contains(c))
    })
}
