pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message gives the cause, and the cure where there is one.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    PasswordNeeded(PasswordFor),
    #[error(
        "the password is wrong. If it is forgotten, the recovery code sets a new one (Settings, or `roost keys recover`). When joining, type the code in its place"
    )]
    WrongPassword,
    #[error("that is not this account's recovery code")]
    WrongRecoveryCode,
    #[error("a password cannot be empty")]
    EmptyPassword,
    #[error("this device has keys already, and replacing them would shut it out of its graphs")]
    HasKeys,

    #[error("cannot reach the hub: {0}")]
    Unreachable(String),
    /// As the connection last worded it.
    #[error("{0}")]
    Offline(String),
    #[error(
        "what answers at {0} is not the hub: its certificate is another. If Roost was set up anew there, restore its backup or join it again"
    )]
    WrongCertificate(String),
    #[error(
        "the hub no longer knows this device: it was revoked, or the hub was restored to before it joined. Join again with a new invitation"
    )]
    Revoked,
    #[error("{}", refusal(words, detail.as_deref()))]
    Refused { status: u16, words: String, detail: Option<String> },
    #[error("the hub's answer makes no sense: {0}. If it runs a newer Roost, update this one")]
    Garbled(String),

    #[error("this link was made by a newer Roost. Update this one")]
    NewerLink,
    #[error("no such hub is to be seen on this network. Give its address as HOST:PORT, or use the link")]
    NoHubNearby,
    #[error("say which of these hubs the code is for: {}", .0.join("; "))]
    SeveralHubsNearby(Vec<String>),
    #[error("the link's key does not open it. Check that it was copied whole")]
    WrongLinkKey,
    #[error("the code is wrong. Check it and try again; a few wrong tries lock it")]
    WrongCode,
    #[error("this device is {has} on that hub, and the invitation is for {invited}")]
    OtherAccount { has: String, invited: String },
    #[error("there is no such open invitation. It may have been used, or have expired")]
    NoSuchInvitation,
    #[error("a node cannot leave its own hub")]
    OwnHub,
    #[error("{0} has no keys yet. They get them by joining, or by signing in with Logseq")]
    NoPublicKey(String),
    #[error("{0} is not a member of this graph")]
    NotAMember(String),
    #[error("only a manager of this graph can do that")]
    NotAManager,

    #[error(
        "STOPPED: the key of {email} has changed from {pinned} to {offered}. Either they replaced it or the hub is lying. \
         Ask them for their fingerprint in person, then verify it under People or with `roost keys trust {email} FINGERPRINT`"
    )]
    KeyChanged { email: String, pinned: String, offered: String },
    #[error("the key that the hub has for {0} does not have that fingerprint. Check it with them in person")]
    WrongFingerprint(String),
    #[error("STOPPED: {0}. The hub may be lying, so nothing it sent was used")]
    Tampered(String),
    #[error("waiting for this graph's key, which comes as soon as a manager's device is online")]
    NoKeyYet,
    #[error(
        "the hub has lost this graph's newest keys, as after a restore. They return as soon as a manager's device is online"
    )]
    HubBehind,
    #[error(
        "STOPPED: the hub's record of this graph's members and keys is not the one that this device saw before. \
         If its owner restored it from a backup, accept it under the graph's Manage or with `roost keys trust-graph GRAPH`"
    )]
    KeyringForked,

    #[error("the hub did not take the changes: {0}")]
    ChangesRefused(String),
    #[error("the folder is paused")]
    Paused,
    #[error(transparent)]
    Logseq(Box<crate::logseq::Error>),
    #[error(transparent)]
    Folder(#[from] roost_folder::Error),
    #[error(transparent)]
    Link(#[from] crate::folders::LinkError),
    #[error(transparent)]
    Share(#[from] crate::shares::ShareError),
    #[error(transparent)]
    Crypto(roost_crypto::Error),
    #[error("this device's storage failed: {0}")]
    Storage(#[source] Box<dyn std::error::Error + Send + Sync>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PasswordFor {
    #[error("this needs keys, and this device has none yet. Choose a password for them")]
    NewKeys,
    #[error("this needs the account's password")]
    ExistingKeys,
    #[error("this device's keys are locked. Unlock them with your password")]
    Unlocking,
}

/// Logseq's routes give a few fixed words, which say too little.
fn refusal(words: &str, detail: Option<&str>) -> String {
    match (words, detail) {
        (_, Some(detail)) => detail.into(),
        ("forbidden", _) => {
            "the hub does not let this account do that. It may have been removed, or lack the role".into()
        }
        ("duplicate graph name", _) => "you have a graph of that name on this hub. Choose another name".into(),
        _ => format!("the hub refused: {words}"),
    }
}

impl Error {
    pub(crate) fn storage(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Storage(error.into())
    }

    pub(crate) fn is_refusal(&self, expected: &str) -> bool {
        matches!(self, Self::Refused { words, .. } if words == expected)
    }

    /// Whether trying again later may work without anyone's help.
    pub(crate) fn is_passing(&self) -> bool {
        matches!(
            self,
            Self::Unreachable(_)
                | Self::Offline(_)
                | Self::ChangesRefused(_)
                | Self::Logseq(_)
                | Self::Storage(_)
                | Self::Refused { status: 401 | 409 | 429 | 500.., .. }
        )
    }
}

impl From<roost_crypto::Error> for Error {
    fn from(error: roost_crypto::Error) -> Self {
        if error == roost_crypto::Error::WrongPassword { Self::WrongPassword } else { Self::Crypto(error) }
    }
}

roost_disk::storage_errors!(std::io::Error, rusqlite::Error, roost_disk::OpenError, serde_json::Error);
