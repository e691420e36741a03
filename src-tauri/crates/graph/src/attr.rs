//! The attributes and idents that Logseq gives a meaning.

pub const IDENT: &str = "db/ident";
pub const VALUE_TYPE: &str = "db/valueType";
pub const CARDINALITY: &str = "db/cardinality";
pub const UNIQUE: &str = "db/unique";
pub const INDEX: &str = "db/index";

pub const UUID: &str = "block/uuid";
pub const PARENT: &str = "block/parent";
pub const PAGE: &str = "block/page";
pub const ORDER: &str = "block/order";
pub const TITLE: &str = "block/title";
pub const NAME: &str = "block/name";
pub const LINK: &str = "block/link";
pub const REFS: &str = "block/refs";
pub const TAGS: &str = "block/tags";
pub const ALIAS: &str = "block/alias";
pub const CLOSED_VALUE_PROPERTY: &str = "block/closed-value-property";
pub const JOURNAL_DAY: &str = "block/journal-day";
pub const CREATED_AT: &str = "block/created-at";
pub const UPDATED_AT: &str = "block/updated-at";

pub const FILE_PATH: &str = "file/path";
pub const KV_VALUE: &str = "kv/value";
pub const DB_TYPE: &str = "logseq.kv/db-type";
pub const ENCRYPTED: &str = "logseq.kv/graph-rtc-e2ee?";

pub const BUILT_IN: &str = "logseq.property/built-in?";
pub const PROPERTY_TYPE: &str = "logseq.property/type";
pub const PROPERTY_VALUE: &str = "logseq.property/value";
pub const CREATED_FROM_PROPERTY: &str = "logseq.property/created-from-property";
pub const EMPTY_PLACEHOLDER: &str = "logseq.property/empty-placeholder";
pub const EXTENDS: &str = "logseq.property.class/extends";
pub const VIEW_FOR: &str = "logseq.property/view-for";
pub const REACTION_TARGET: &str = "logseq.property.reaction/target";
pub const HISTORY_BLOCK: &str = "logseq.property.history/block";
pub const HISTORY_PROPERTY: &str = "logseq.property.history/property";
pub const HISTORY_REF_VALUE: &str = "logseq.property.history/ref-value";
pub const ASSET_TYPE: &str = "logseq.property.asset/type";
pub const ASSET_CHECKSUM: &str = "logseq.property.asset/checksum";
pub const ASSET_URL: &str = "logseq.property.asset/external-url";
pub const ASSET_UPLOADED: &str = "logseq.property.asset/remote-metadata";

pub const HIDDEN: &str = "logseq.property/hide?";
pub const DELETED_AT: &str = "logseq.property/deleted-at";
pub const AUTHOR_EMAIL: &str = "logseq.property.user/email";
pub const LARGE_TITLE: &str = "logseq.property.sync/large-title-object";
pub const STATUS: &str = "logseq.property/status";
pub const PRIORITY: &str = "logseq.property/priority";
pub const SCHEDULED: &str = "logseq.property/scheduled";
pub const DEADLINE: &str = "logseq.property/deadline";
pub const HEADING: &str = "logseq.property/heading";
pub const LIST_TYPE: &str = "logseq.property/order-list-type";
pub const DESCRIPTION: &str = "logseq.property/description";
pub const DISPLAY_TYPE: &str = "logseq.property.node/display-type";
pub const CODE_LANGUAGE: &str = "logseq.property.code/lang";
