// Generated from the node's API by `cargo xtask types`. Do not edit.

/**
 * Someone whom the restored hub lets in.
 */
export type Access = { email: string, devices: Array<string>, graphs: Array<Membership>, };

export type Activity = { 
/**
 * Up to 100, newest first.
 */
events: Array<ActivityEvent>, 
/**
 * When the chart's first bar begins.
 */
"chart-from": number, "bar-ms": number, 
/**
 * How many events fell in each bar, oldest first.
 */
chart: Array<number>, };

export type ActivityEvent = { offset: number, at: number, type: Happening, user: string | null, email: string | null, };

export type AddFolder = { path: string, name: string | null, hub: string | null, };

/**
 * Also changes a member's role.
 */
export type AddMember = { graph: string, email: string, role: Role | null, };

/**
 * Returns when the folder has been written for the first time.
 */
export type AddMirror = { graph: string, directory: string, credentials: Credentials | null, };

export type AddStreamKey = { stream: string, permission: KeyPermission, };

/**
 * Makes the account unless it exists, and a token for it either way.
 */
export type AddUser = { email: string, };

/**
 * Something that waits for the user's decision.
 */
export type Alert = { kind: AlertKind, graph: string | null, files: number, 
/**
 * It names no file, as a notification may show on a locked screen. It stays the same while its cause lasts.
 */
text: string, };

export type AlertKind = "request" | "conflict" | "held-deletion";

export type AllSettings = { 
/**
 * The owner's, on their own hub.
 */
email: string, 
/**
 * What nearby computers see. Without one, the computer's name.
 */
name: string | null, 
/**
 * Whether the port also answers without TLS, as Logseq and browsers need unless there is a certificate.
 */
"plain-http": boolean, 
/**
 * The `https://` address of a proxy in front of the hub.
 */
"public-url": string | null, 
/**
 * Whose `X-Forwarded-*` headers to believe.
 */
"trusted-proxies": Array<string>, 
/**
 * PEM files to show to everyone but Roost's own peers.
 */
"tls-certificate": string | null, "tls-key": string | null, 
/**
 * Whether Logseq accounts may ask to be let in.
 */
"logseq-sign-in": boolean, "logseq-issuer": string, "logseq-client-ids": Array<string>, 
/**
 * The room that broadcasts by people without an account share. 0 turns them off. Share links do not count.
 */
"anonymous-broadcast-megabytes": number, };

export type ApproveRequest = { request: string, "as-email": string | null, };

export type AssetView = { "asset-id": string, title: string, 
/**
 * In an export. Its extension gives the type.
 */
path: string, size: number | null, };

export type Backup = { path: string, "made-at": number, bytes: number, };

export type BackupSchedule = { directory: string, keep: number, 
/**
 * Newest first.
 */
backups: Array<Backup>, 
/**
 * Why the last try failed, if it did.
 */
problem: string | null, };

export type ChangePassword = { password: Password, "new-password": Password, };

/**
 * Of two lines, the upper is the first. Of two files, the one that kept its name is.
 */
export type Choice = "first" | "second" | "both";

/**
 * Two versions of one line that both stayed, one under the other.
 */
export type Conflict = { first: string, second: string, };

export type Connection = { "state": "connecting" } | { "state": "connected", address: string, } | { "state": "offline", reason: string, } | { "state": "revoked" };

export type Contents = { pages: number, attachments: number, 
/**
 * Each is a path and a reason.
 */
"left-out": Array<string>, };

/**
 * `pages` are names or paths. Without them, the whole graph. Returns once the link can be read.
 */
export type CreateShare = { graph: string, pages: Array<string> | null, };

export type CreateStream = { name: string, partitions: number | null, public: boolean, };

/**
 * For a graph that this device's own keys do not open.
 */
export type Credentials = { 
/**
 * A member of a graph on this hub, whose stored key is to be used.
 */
email: string | null, server: OtherServer | null, 
/**
 * That account's.
 */
password: Password | null, };

/**
 * Lets held deletions through, or brings the files back.
 */
export type DecideDeletions = { folder: string, delete: boolean, };

export type DeleteGraph = { graph: string, };

export type DeleteStream = { stream: string, };

export type DenyRequest = { request: string, };

export type DeviceView = { "device-id": string, name: string, email: string, "created-at": number, revoked: boolean, "this-device": boolean, };

/**
 * From an earlier version to now. None unless both are text.
 */
export type DiffFile = { folder: string, path: string, version: number, };

export type DiffLine = { change: LineChange, text: string, };

/**
 * Every line of a page, marked with what became of it between two moments. Without `to`, until now.
 */
export type DiffPage = { graph: string, page: string, from: Moment, to: Moment | null, credentials: Credentials | null, };

/**
 * As SVG.
 */
export type DrawQrCode = { text: string, };

export type EditStream = { stream: string, name: string | null, public: boolean | null, };

/**
 * Says what to ask for again. It carries no state of its own, so none can go stale.
 */
export type Event = { "about": "graph", graph: string, } | { "about": "streams" } | { "about": "everything" };

/**
 * `directory` is a full path.
 */
export type ExportGraph = { graph: string, directory: string, at: Moment | null, credentials: Credentials | null, };

export type ExportKeys = Record<symbol, never>;

export type Exported = { pages: number, assets: number, 
/**
 * The files that were not as they should be already.
 */
written: number, removed: number, 
/**
 * Where the files that the user had edited are now.
 */
"kept-aside": Array<string>, problems: Array<string>, };

/**
 * An error as it crosses to a window or command.
 */
export type Failure = { message: string, 
/**
 * Set if the same call would work with a password.
 */
needs: Needs | null, };

export type FileEntry = { path: string, size: number, modified: number, };

/**
 * Of a directory, or without a path: the files below it that are deleted.
 */
export type FileHistory = { folder: string, path: string | null, };

export type FileKind = "notes" | "assets";

export type FileList = { files: Array<FileEntry>, 
/**
 * Of all that match, as are the bytes.
 */
total: number, bytes: number, };

export type FileNote = { path: string, state: FileState, detail: string | null, conflicts: Array<Conflict>, 
/**
 * For a conflict copy, the file beside it.
 */
"copy-of": string | null, };

export type FileState = "failed" | "held-deletion" | "review" | "stand-in" | "kept-local" | "sending" | "receiving";

/**
 * Text as text, and anything else as base64. Neither for what is too large to show.
 */
export type FileText = { text: string | null, base64: string | null, };

/**
 * The Logseq and Obsidian folders on this computer that are not linked yet.
 */
export type FindPlaces = Record<symbol, never>;

export type Finding = { severity: Severity, subject: string, message: string, cure: string | null, };

export type FolderDetail = { 
/**
 * The files that are not simply in step, the most pressing first.
 */
notes: Array<FileNote>, "more-notes": number, "graph-id": string, name: string, path: string, "rotation-pending": boolean, 
/**
 * Why changes are found only by looking every few seconds, if so.
 */
unwatched: string | null, } & ({ "state": "starting" } | { "state": "syncing" } | { "state": "in-step" } | { "state": "needs-attention" } | { "state": "paused" } | { "state": "waiting", reason: string, } | { "state": "stopped", reason: string, }) & { files: number, 
/**
 * Files that have yet to be read, sent or fetched.
 */
pending: number, failed: number, "held-deletions": number, 
/**
 * A viewer's own changes, which stay on their disk.
 */
"kept-local": number, 
/**
 * The hub turned out to have lost entries, and this device has sent its files again.
 */
"hub-went-back": boolean, };

export type FolderView = { "graph-id": string, name: string, path: string, "rotation-pending": boolean, 
/**
 * Why changes are found only by looking every few seconds, if so.
 */
unwatched: string | null, } & ({ "state": "starting" } | { "state": "syncing" } | { "state": "in-step" } | { "state": "needs-attention" } | { "state": "paused" } | { "state": "waiting", reason: string, } | { "state": "stopped", reason: string, }) & { files: number, 
/**
 * Files that have yet to be read, sent or fetched.
 */
pending: number, failed: number, "held-deletions": number, 
/**
 * A viewer's own changes, which stay on their disk.
 */
"kept-local": number, 
/**
 * The hub turned out to have lost entries, and this device has sent its files again.
 */
"hub-went-back": boolean, };

export type FoundFolder = { path: string, app: string, };

/**
 * The chart has `bars` bars (30 unless given) of `bar-ms` each (a day), the last of which ends at `chart-until`
 * (now). `before` is the offset of the oldest event so far, to get the next page.
 */
export type GetActivity = { graph: string, before: number | null, bars: number | null, "bar-ms": number | null, "chart-until": number | null, };

/**
 * As base64, if it has up to 32 MiB.
 */
export type GetAsset = { graph: string, asset: string, credentials: Credentials | null, };

export type GetBackups = Record<symbol, never>;

export type GetFolder = { folder: string, };

export type GetGraph = { graph: string, };

/**
 * Newest first, starting at `until`: 50 unless `limit` says otherwise, and at most 10,000.
 */
export type GetHistory = { graph: string, page: string | null, until: Moment | null, limit: number | null, credentials: Credentials | null, };

export type GetKeys = Record<symbol, never>;

export type GetOverview = Record<symbol, never>;

/**
 * `page` is a name, a path or an id.
 */
export type GetPage = { graph: string, page: string, at: Moment | null, credentials: Credentials | null, };

/**
 * The whole node at a glance.
 */
export type GetPulse = Record<symbol, never>;

export type GetSettings = Record<symbol, never>;

export type GetStorage = Record<symbol, never>;

export type GraphKind = "logseq" | "folder";

export type GraphStorage = { "graph-id": string, name: string, usage: Usage, };

export type GraphView = { "graph-id": string, name: string, kind: GraphKind, "hub-id": string, "hub-name": string, "hosted-here": boolean, 
/**
 * This user's. None for a graph that this node only hosts.
 */
role: Role | null, encrypted: boolean, 
/**
 * False until its first upload has finished.
 */
ready: boolean, "created-at": number, 
/**
 * Known only where it is hosted.
 */
"updated-at": number | null, 
/**
 * Someone was removed, and no manager's device has changed the key yet.
 */
"rotation-pending": boolean, problem: string | null, members: Array<MemberView>, };

export type Happening = "edited" | "joined" | "left" | "shared" | "unshared" | "restored";

/**
 * The most pressing last.
 */
export type Health = "fine" | "syncing" | "waiting" | "attention";

export type HistoryEntry = { t: number, at: number, 
/**
 * None if their account has been removed.
 */
email: string | null, 
/**
 * Logseq's word for it, such as `save-block`.
 */
operation: string | null, pages: Array<PageRef>, };

export type HubView = { 
/**
 * Its certificate's fingerprint.
 */
"hub-id": string, name: string, own: boolean, 
/**
 * This device's account there.
 */
email: string, addresses: Array<string>, connection: Connection, problem: string | null, };

export type ImportKeys = { keys: UserKeys, password: Password, };

export type Invitation = { id: string, 
/**
 * The `roost://` link.
 */
invite: string, code: string, email: string, "graph-id": string | null, role: Role, "expires-at": number, };

/**
 * Without an e-mail, for another device of this user.
 */
export type Invite = { email: string | null, graph: string | null, role: Role | null, hub: string | null, "life-seconds": number | null, };

export type Join = { invite: string, hub: string | null, password: Password | null, };

/**
 * What an invitation leads to, or has led to.
 */
export type Joined = { 
/**
 * The link, also where a short code was given.
 */
invite: string, "hub-name": string, email: string, "user-id": string, "invited-by": string, "graph-id": string | null, "graph-name": string | null, 
/**
 * The inviter has yet to come online and deliver it.
 */
"awaits-key": boolean, };

export type JsonValue = number | string | boolean | Array<JsonValue> | { [key in string]: JsonValue } | null;

export type KeyPermission = "read" | "write";

export type KeyPlace = "keychain" | "file";

export type KeysView = { 
/**
 * None until there are keys.
 */
fingerprint: string | null, "kept-in": KeyPlace, "has-recovery-code": boolean, };

export type LeaveHub = { hub: string, };

export type LineChange = "same" | "removed" | "added";

export type LinkFolder = { graph: string, path: string, };

export type ListAssets = { graph: string, credentials: Credentials | null, };

export type ListFiles = { folder: string, search: string, offset: number, limit: number, only: FileKind | null, };

export type ListFolders = Record<symbol, never>;

export type ListGraphs = Record<symbol, never>;

export type ListHubs = Record<symbol, never>;

export type ListInvitations = Record<symbol, never>;

export type ListMirrors = Record<symbol, never>;

export type ListNearby = Record<symbol, never>;

/**
 * The findings that cost nothing: stalled clients, failing backups, stopped mirrors.
 */
export type ListNotices = Record<symbol, never>;

/**
 * Pages by name, then journals, newest first.
 */
export type ListPages = { graph: string, at: Moment | null, credentials: Credentials | null, };

/**
 * Everyone on this node's hub, and those who share a graph with this user on a joined one.
 */
export type ListPeople = Record<symbol, never>;

export type ListRequests = Record<symbol, never>;

/**
 * Every member's, to one graph or to all that this node knows.
 */
export type ListShares = { graph: string | null, };

export type ListStreamKeys = { stream: string, };

/**
 * Those of every account on this node's hub.
 */
export type ListStreams = Record<symbol, never>;

export type ListTrash = Record<symbol, never>;

/**
 * Those of every account on this node's hub.
 */
export type ListWebhooks = Record<symbol, never>;

export type ListWork = Record<symbol, never>;

export type ListedKey = { id: string, permission: KeyPermission, };

/**
 * The page that each block is on, as for presence.
 */
export type LocateBlocks = { graph: string, blocks: Array<string>, credentials: Credentials | null, };

/**
 * The folder that a path on this computer is in.
 */
export type LocatePath = { path: string, };

/**
 * `path` is a new file, or a directory to put one in.
 */
export type MakeBackup = { path: string, password: Password, };

/**
 * Addresses of the interface with one ticket, which lets one browser in within ten minutes.
 */
export type MakeBrowserLinks = Record<symbol, never>;

export type MakeRecoveryCode = { password: Password, };

export type MemberChange = { email: string, 
/**
 * What the person who made the change should know of it.
 */
notice: string | null, };

export type MemberView = { "user-id": string, email: string, role: Role, online: boolean, 
/**
 * The id of the block or file that they are on.
 */
editing: string | null, 
/**
 * That file's path, where this device has the folder.
 */
"editing-file": string | null, };

export type Membership = { "graph-id": string, name: string, role: Role, };

export type Messages = { stream: string, messages: Array<StreamMessage>, 
/**
 * What to pass next time.
 */
after: Array<number>, };

export type MirrorView = { directory: string, "graph-id": string, "graph-name": string, "updated-at": number | null, 
/**
 * The latest since the node started.
 */
"kept-aside": Array<string>, problems: Array<string>, } & ({ "state": "starting" } | { "state": "current" } | { "state": "stopped", reason: string, });

export type Moment = { "t": number } | { "time": number };

/**
 * A hub that announces itself on the network. Anyone can announce anything, so it is only a hint of where to try.
 */
export type Nearby = { name: string, fingerprint: string, addresses: Array<string>, };

export type Needs = "new-password" | "password";

export type NewBackup = { 
/**
 * The databases that it lacks or holds damaged. Earlier backups may have them whole.
 */
damaged: Array<string>, path: string, "made-at": number, bytes: number, };

export type NewUser = { "user-id": string, email: string, token: string, "expires-at": number, };

export type OtherServer = { url: string, token: Password, };

export type Overview = { version: string, "data-dir": string, name: string, 
/**
 * What to paste into Logseq, the likeliest first.
 */
urls: Array<string>, 
/**
 * Of the hub's certificate.
 */
fingerprint: string, 
/**
 * The node only hosts until it is given its password.
 */
locked: boolean, };

export type OwnedStream = { 
/**
 * An e-mail.
 */
owner: string, messages: number, keys: number, id: string, name: string, partitions: number, public: boolean, };

export type PageRef = { "page-id": string, name: string, };

export type PageText = { page: PageView, markdown: string, };

export type PageView = { "page-id": string, name: string, 
/**
 * In an export.
 */
path: string, journal: boolean, };

/**
 * Serialisable, since it must cross from a window or command to the node, but never printable.
 */
export type Password = string;

export type PastVersion = { 
/**
 * It means something on this device only.
 */
version: number, path: string, 
/**
 * None for a deletion.
 */
size: number | null, 
/**
 * By the hub's clock.
 */
at: number, "author-id": string | null, device: string, };

export type PauseFolder = { folder: string, paused: boolean, };

export type PersonView = { "user-id": string, email: string, "hub-id": string, "hub-name": string, you: boolean, 
/**
 * Of the key that this device has pinned for them.
 */
fingerprint: string | null, trust: Trust | null, devices: Array<DeviceView>, };

export type Place = { folder: string, path: string, };

export type Places = { found: Array<FoundFolder>, };

/**
 * `hub` says where a short code is for: a nearby hub's name, or an address.
 */
export type PreviewInvitation = { invite: string, hub: string | null, };

/**
 * Each message is JSON. All are stored, or none.
 */
export type Publish = { stream: string, messages: Array<string>, "partition-key": string | null, };

export type Pulse = { health: Health, 
/**
 * In two or three words.
 */
summary: string, alerts: Array<Alert>, };

/**
 * As it is now, or in an earlier version.
 */
export type ReadFile = { folder: string, path: string, version: number | null, };

/**
 * Up to 500 lines, newest first.
 */
export type ReadLog = Record<symbol, never>;

/**
 * Without `after`, begins with the `last` newest of each partition. With `wait`, waits a while for a message.
 */
export type ReadStream = { stream: string, after: Array<number>, last: number, wait: boolean, };

export type RecoverKeys = { code: Password, "new-password": Password, };

export type Recovery = { "recovery-code": string, };

export type RemoveMember = { graph: string, email: string, };

/**
 * Its files stay.
 */
export type RemoveMirror = { directory: string, };

export type RemoveUser = { email: string, };

export type RemoveWebhook = { id: number, };

export type RenameGraph = { graph: string, name: string, };

/**
 * Someone who is waiting for the owner's answer, or has had it.
 */
export type Request = { 
/**
 * A Logseq account's id, the code that a command-line login shows, or an e-mail that was approved in advance.
 */
id: string, kind: RequestKind, email: string | null, "email-verified": boolean, "created-at": number | null, };

export type RequestKind = "logseq-account" | "command-line" | "denied" | "approved-in-advance";

/**
 * Unpacks and checks it. It takes this node's place at the next start.
 */
export type RestoreBackup = { file: string, password: Password, };

export type RestoreFile = { folder: string, path: string, version: number | null, };

export type RestoreFolder = { folder: string, at: number, "dry-run": boolean, };

/**
 * Answers with what the owner should know now, if anything.
 */
export type RestoreFromTrash = { item: number, };

/**
 * Makes a new graph of an earlier state. The old one stays as it is.
 */
export type RestoreGraph = { graph: string, at: Moment, name: string | null, };

export type Restored = { fingerprint: string, graphs: number, access: Array<Access>, };

export type RestoredGraph = { "graph-id": string, name: string, t: number, };

/**
 * `device` is an id or the start of one, or a name.
 */
export type RevokeDevice = { device: string, };

/**
 * `share` is a link, an id or the start of one.
 */
export type RevokeShare = { share: string, };

/**
 * `key` is a key, or its id.
 */
export type RevokeStreamKey = { stream: string, key: string, };

/**
 * What a member may do with a graph. Each role includes those before it.
 */
export type Role = "viewer" | "member" | "manager";

/**
 * Reads every database through, so ask only when the user does.
 */
export type RunDoctor = Record<symbol, never>;

/**
 * Makes the first backup before it returns.
 */
export type ScheduleBackups = { directory: string, keep: number | null, password: Password, };

export type SearchHit = { page: PageView, 
/**
 * From 1. Zero is the page's name.
 */
line: number, text: string, };

/**
 * The lines that have every word of `query`, in any case: up to 200.
 */
export type SearchPages = { graph: string, query: string, credentials: Credentials | null, };

/**
 * `value` is JSON, or text to be read as the setting's type. Null restores the default.
 */
export type SetSetting = { name: string, value: JsonValue, };

export type SettleConflict = { folder: string, path: string, conflict: Conflict | null, keep: Choice, };

export type Severity = "fine" | "warning" | "problem";

export type ShareView = { id: string, "graph-id": string, 
/**
 * Who made it.
 */
email: string, "expires-at": number, 
/**
 * What it takes on the hub. None while that cannot be reached.
 */
bytes: number | null, 
/**
 * Only the device that made a link has its key, and knows what is in it.
 */
link: string | null, 
/**
 * The names of its pages, unless it has the whole graph or is another device's.
 */
chosen: Array<string> | null, contents: Contents | null, 
/**
 * Why it is not up to date.
 */
problem: string | null, };

/**
 * Brings up the window, at a `roost://` link if there is one. False if this node has no window.
 */
export type ShowWindow = { link: string | null, };

/**
 * Those that were made stay.
 */
export type StopBackups = Record<symbol, never>;

export type Storage = { 
/**
 * The bytes in the data directory, with the trash, the logs and the client's state.
 */
total: number, 
/**
 * Those hosted here.
 */
graphs: Array<GraphStorage>, };

export type Stream = { id: string, name: string, partitions: number, public: boolean, };

export type StreamKey = { stream: string, 
/**
 * Shown this once: the hub keeps only its hash.
 */
key: string, };

export type StreamMessage = { partition: number, 
/**
 * Counts from 1 in each partition.
 */
offset: number, at: number, 
/**
 * JSON, exactly as it was published.
 */
content: string, };

/**
 * A path that is not taken, for a graph of this name.
 */
export type SuggestPlace = { name: string, };

/**
 * Returns when every folder is in step, or cannot get there within `patience_seconds` of waiting for its hub.
 */
export type SyncFolders = { "patience-seconds": number, };

export type Touched = { files: number, };

export type TrashItem = { id: number, kind: TrashKind, "graph-id": string | null, "graph-name": string | null, 
/**
 * An asset's name, or the e-mail of a key's holder.
 */
subject: string | null, "discarded-at": number, "expires-at": number, };

export type TrashKind = "graph" | "contents" | "asset" | "user-keys" | "graph-key";

/**
 * How far a key can be believed, least first.
 */
export type Trust = "first-use" | "invitation" | "verified" | "own";

export type TrustGraph = { graph: string, };

export type TrustPerson = { email: string, fingerprint: string, hub: string | null, };

export type UnlinkFolder = { folder: string, };

/**
 * Makes the keys if there are none.
 */
export type UnlockKeys = { password: Password, };

/**
 * In bytes.
 */
export type Usage = { 
/**
 * With their history.
 */
notes: number, assets: number, };

/**
 * A user's RSA pair as Transit text, the private half under their password.
 */
export type UserKeys = { "public-key": string, "encrypted-private-key": string, };

export type Webhook = { id: number, 
/**
 * Its user's.
 */
email: string, 
/**
 * The path of what it follows.
 */
resource: string, "callback-uri": string, 
/**
 * Why the last delivery failed.
 */
problem: string | null, };

/**
 * By its id, code or e-mail.
 */
export type WithdrawInvitation = { invitation: string, };

export type Work = { kind: WorkKind, "graph-id": string | null, done: number, 
/**
 * Zero until it is known.
 */
total: number, };

export type WorkKind = "export" | "backup" | "examination";

export type Calls = {
  GetOverview: { takes: GetOverview; gives: Overview };
  GetSettings: { takes: GetSettings; gives: AllSettings };
  SetSetting: { takes: SetSetting; gives: AllSettings };
  ListPeople: { takes: ListPeople; gives: Array<PersonView> };
  AddUser: { takes: AddUser; gives: NewUser };
  RemoveUser: { takes: RemoveUser; gives: null };
  RevokeDevice: { takes: RevokeDevice; gives: DeviceView };
  ListRequests: { takes: ListRequests; gives: Array<Request> };
  ApproveRequest: { takes: ApproveRequest; gives: null };
  DenyRequest: { takes: DenyRequest; gives: null };
  GetKeys: { takes: GetKeys; gives: KeysView };
  UnlockKeys: { takes: UnlockKeys; gives: KeysView };
  ChangePassword: { takes: ChangePassword; gives: null };
  MakeRecoveryCode: { takes: MakeRecoveryCode; gives: Recovery };
  RecoverKeys: { takes: RecoverKeys; gives: null };
  ExportKeys: { takes: ExportKeys; gives: UserKeys };
  ImportKeys: { takes: ImportKeys; gives: KeysView };
  TrustPerson: { takes: TrustPerson; gives: null };
  TrustGraph: { takes: TrustGraph; gives: null };
  ListHubs: { takes: ListHubs; gives: Array<HubView> };
  ListNearby: { takes: ListNearby; gives: Array<Nearby> };
  LeaveHub: { takes: LeaveHub; gives: null };
  Invite: { takes: Invite; gives: Invitation };
  ListInvitations: { takes: ListInvitations; gives: Array<Invitation> };
  WithdrawInvitation: { takes: WithdrawInvitation; gives: null };
  PreviewInvitation: { takes: PreviewInvitation; gives: Joined };
  Join: { takes: Join; gives: Joined };
  ListGraphs: { takes: ListGraphs; gives: Array<GraphView> };
  GetGraph: { takes: GetGraph; gives: GraphView };
  RenameGraph: { takes: RenameGraph; gives: null };
  DeleteGraph: { takes: DeleteGraph; gives: null };
  AddMember: { takes: AddMember; gives: MemberChange };
  RemoveMember: { takes: RemoveMember; gives: MemberChange };
  AddFolder: { takes: AddFolder; gives: FolderView };
  LinkFolder: { takes: LinkFolder; gives: FolderView };
  UnlinkFolder: { takes: UnlinkFolder; gives: null };
  PauseFolder: { takes: PauseFolder; gives: FolderView };
  ListFolders: { takes: ListFolders; gives: Array<FolderView> };
  GetFolder: { takes: GetFolder; gives: FolderDetail };
  LocatePath: { takes: LocatePath; gives: Place };
  SyncFolders: { takes: SyncFolders; gives: Array<FolderView> };
  DecideDeletions: { takes: DecideDeletions; gives: Touched };
  ListFiles: { takes: ListFiles; gives: FileList };
  ReadFile: { takes: ReadFile; gives: FileText };
  DiffFile: { takes: DiffFile; gives: Array<DiffLine> | null };
  FileHistory: { takes: FileHistory; gives: Array<PastVersion> };
  RestoreFile: { takes: RestoreFile; gives: PastVersion };
  RestoreFolder: { takes: RestoreFolder; gives: Touched };
  SettleConflict: { takes: SettleConflict; gives: null };
  ExportGraph: { takes: ExportGraph; gives: Exported };
  AddMirror: { takes: AddMirror; gives: Exported };
  RemoveMirror: { takes: RemoveMirror; gives: null };
  ListMirrors: { takes: ListMirrors; gives: Array<MirrorView> };
  ListPages: { takes: ListPages; gives: Array<PageView> };
  GetPage: { takes: GetPage; gives: PageText };
  SearchPages: { takes: SearchPages; gives: Array<SearchHit> };
  LocateBlocks: { takes: LocateBlocks; gives: Array<PageView | null> };
  ListAssets: { takes: ListAssets; gives: Array<AssetView> };
  GetAsset: { takes: GetAsset; gives: string };
  GetHistory: { takes: GetHistory; gives: Array<HistoryEntry> };
  DiffPage: { takes: DiffPage; gives: Array<DiffLine> };
  RestoreGraph: { takes: RestoreGraph; gives: RestoredGraph };
  ListTrash: { takes: ListTrash; gives: Array<TrashItem> };
  RestoreFromTrash: { takes: RestoreFromTrash; gives: string | null };
  MakeBackup: { takes: MakeBackup; gives: NewBackup };
  RestoreBackup: { takes: RestoreBackup; gives: Restored };
  ScheduleBackups: { takes: ScheduleBackups; gives: BackupSchedule | null };
  StopBackups: { takes: StopBackups; gives: null };
  GetBackups: { takes: GetBackups; gives: BackupSchedule | null };
  GetStorage: { takes: GetStorage; gives: Storage };
  RunDoctor: { takes: RunDoctor; gives: Array<Finding> };
  ListNotices: { takes: ListNotices; gives: Array<Finding> };
  ListWork: { takes: ListWork; gives: Array<Work> };
  CreateShare: { takes: CreateShare; gives: ShareView };
  ListShares: { takes: ListShares; gives: Array<ShareView> };
  RevokeShare: { takes: RevokeShare; gives: null };
  GetActivity: { takes: GetActivity; gives: Activity };
  ListStreams: { takes: ListStreams; gives: Array<OwnedStream> };
  CreateStream: { takes: CreateStream; gives: Stream };
  EditStream: { takes: EditStream; gives: Stream };
  DeleteStream: { takes: DeleteStream; gives: null };
  AddStreamKey: { takes: AddStreamKey; gives: StreamKey };
  ListStreamKeys: { takes: ListStreamKeys; gives: Array<ListedKey> };
  RevokeStreamKey: { takes: RevokeStreamKey; gives: null };
  Publish: { takes: Publish; gives: null };
  ReadStream: { takes: ReadStream; gives: Messages };
  ListWebhooks: { takes: ListWebhooks; gives: Array<Webhook> };
  RemoveWebhook: { takes: RemoveWebhook; gives: null };
  GetPulse: { takes: GetPulse; gives: Pulse };
  FindPlaces: { takes: FindPlaces; gives: Places };
  SuggestPlace: { takes: SuggestPlace; gives: string | null };
  DrawQrCode: { takes: DrawQrCode; gives: string };
  ReadLog: { takes: ReadLog; gives: Array<string> };
  ShowWindow: { takes: ShowWindow; gives: boolean };
  MakeBrowserLinks: { takes: MakeBrowserLinks; gives: Array<string> };
};
