//! The `Link` headers. The same place is always the same text, since clients compare them.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::resource::Target;

/// What JavaScript's `encodeURIComponent` escapes.
const COMPONENT: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'~')
    .remove(b'!')
    .remove(b'*')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')');

pub(super) fn encode(text: &str) -> String {
    utf8_percent_encode(text, COMPONENT).to_string()
}

impl Target {
    pub fn object_links(&self) -> String {
        let path = self.resource.path();
        [
            self.link(&path, &[], "value-wait"),
            self.link(&format!("stream/{path}"), &[], "value-stream"),
            format!("<{}/live/hooks/{path}/>; rel=value-callback", self.prefix),
            self.multiplex_links(),
        ]
        .join(", ")
    }

    /// `rest` is where the page ended, if there is more.
    pub fn collection_links(&self, checkpoint: &str, rest: Option<u64>) -> String {
        let (path, after) = (self.resource.path(), [("after", checkpoint)]);
        let mut links = vec![
            self.link(&path, &after, "\"changes changes-wait\""),
            self.link(&format!("stream/{path}"), &after, "changes-stream"),
            format!("<{}/live/hooks/{path}>; rel=changes-callback", self.prefix),
            self.multiplex_links(),
        ];
        let order = if self.is_descending { "desc" } else { "asc" };
        links.extend(rest.map(|rank| self.link(&path, &[("past", &rank.to_string()), ("order", order)], "next")));
        links.join(", ")
    }

    /// For a batch of changes that is pushed.
    pub fn batch_links(&self, before: &str, after: &str) -> String {
        let link = |checkpoint, rel| self.link(&self.resource.path(), &[("after", checkpoint)], rel);
        format!("{}, {}", link(after, "changes"), link(before, "prev-changes"))
    }

    fn multiplex_links(&self) -> String {
        let (prefix, token) = (&self.prefix, self.token.as_ref().map(|token| format!("?token={}", encode(token))));
        format!(
            "<{prefix}/live/multi/>; rel=\"multiplex-wait multiplex-stream\", <{prefix}/live/ws{}>; rel=multiplex-ws",
            token.unwrap_or_default()
        )
    }

    fn link(&self, path: &str, parameters: &[(&str, &str)], rel: &str) -> String {
        let mut query: Vec<_> = parameters.iter().map(|(name, value)| format!("{name}={}", encode(value))).collect();
        query.extend(self.max.map(|max| format!("max={max}")));
        query.extend(self.token.as_ref().map(|token| format!("token={}", encode(token))));
        let mark = if query.is_empty() { "" } else { "?" };
        format!("<{}/live/{path}{mark}{}>; rel={rel}", self.prefix, query.join("&"))
    }
}
