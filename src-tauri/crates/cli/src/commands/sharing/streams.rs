use std::io::{BufRead, BufReader, ErrorKind, Read, Write};

use anyhow::{Context, Result};
use roost_node::api::sharing::{CreateStream, DeleteStream, EditStream, ListStreams, OwnedStream, Publish, ReadStream};
use roost_node::local::Client;
use roost_protocol::sharing::MAX_STREAM_MESSAGE_BYTES;

use super::stream_keys::KeyCommand;
use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum StreamCommand {
    /// List the streams on this hub
    List,
    /// Make a stream
    Create {
        name: String,
        /// 1 to 100 [default: 1]
        #[arg(long)]
        partitions: Option<u32>,
        /// Let anyone who knows its id read it
        #[arg(long)]
        public: bool,
    },
    /// Rename a stream, or make it public or private
    Edit {
        stream: String,
        #[arg(long)]
        name: Option<String>,
        #[arg(long)]
        public: Option<bool>,
    },
    /// Delete a stream with its messages and keys, for good
    Delete { stream: String },
    /// Keys with which a script can use one stream
    #[command(subcommand)]
    Key(KeyCommand),
    /// Publish one JSON message, or each line of standard input
    Publish {
        stream: String,
        #[arg(allow_hyphen_values = true)]
        message: Option<String>,
        /// Messages with the same key go to the same partition
        #[arg(long)]
        partition_key: Option<String>,
    },
    /// Print each message of a stream, or of a graph's activity, on a line as it comes
    Follow {
        stream: String,
        /// Begin with this many of each partition's newest
        #[arg(long, default_value_t = 0)]
        last: u64,
        /// Stop at the newest instead of waiting for more
        #[arg(long)]
        no_wait: bool,
    },
}

impl StreamCommand {
    pub async fn run(self, node: &Client, out: Output) -> Result<()> {
        match self {
            Self::List => out.table(
                &node.call(ListStreams {}).await?,
                ["NAME", "OWNER", "READERS", "PARTITIONS", "MESSAGES", "ID"],
                stream_row,
                "No streams yet. `roost stream create NAME` makes one.",
            ),
            Self::Create { name, partitions, public } => {
                let stream = node.call(CreateStream { name, partitions, public }).await?;
                out.show(&stream, |stream| format!("Made {}, with the id {}.", stream.name, stream.id))
            }
            Self::Edit { stream, name, public } => {
                out.show(&node.call(EditStream { stream, name, public }).await?, |_| "Changed.".into())
            }
            Self::Delete { stream } => node.call(DeleteStream { stream }).await.map(|()| out.done("Deleted."))?,
            Self::Key(command) => command.run(node, out).await,
            Self::Publish { stream, message, partition_key } => {
                let (is_piped, mut count) = (message.is_none(), 0);
                let mut input = BufReader::with_capacity(256 << 10, std::io::stdin());
                let mut messages = if is_piped { lines_at_hand(&mut input)? } else { Vec::from_iter(message) };
                while !messages.is_empty() {
                    let (stream, partition_key, more) = (stream.clone(), partition_key.clone(), messages.len());
                    let published = node.call(Publish { stream, messages, partition_key }).await;
                    if count == 0 {
                        published?
                    } else {
                        published.with_context(|| format!("stopped after {count} messages"))?
                    }
                    count += more;
                    messages = if is_piped { lines_at_hand(&mut input)? } else { Vec::new() };
                }
                out.show(&serde_json::json!({ "published": count }), |_| format!("Published {count}."))
            }
            Self::Follow { stream, last, no_wait } => {
                follow(node, out, ReadStream { stream, after: Vec::new(), last, wait: !no_wait }).await
            }
        }
    }
}

fn stream_row(OwnedStream { stream, owner, messages, .. }: &OwnedStream) -> [String; 6] {
    let (name, readers) = (stream.name.clone(), if stream.public { "anyone" } else { "private" });
    [name, owner.clone(), readers.into(), stream.partitions.to_string(), messages.to_string(), stream.id.to_string()]
}

/// Waits for one line and takes those that came with it, so that a file goes in batches and a pipe goes at once.
fn lines_at_hand(input: &mut BufReader<impl Read>) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    while lines.is_empty() || input.buffer().contains(&b'\n') {
        let mut line = String::new();
        // One byte more than a message may have is enough for it to be refused.
        if input.take(MAX_STREAM_MESSAGE_BYTES as u64 + 2).read_line(&mut line).context("cannot read the input")? == 0 {
            break;
        }
        lines.extend(Some(line.trim_end_matches(['\r', '\n']).to_owned()).filter(|line| !line.trim().is_empty()));
    }
    Ok(lines)
}

async fn follow(node: &Client, out: Output, mut asked: ReadStream) -> Result<()> {
    loop {
        let read = node.call(asked.clone()).await?;
        if read.messages.is_empty() && !asked.wait {
            return Ok(());
        }
        let mut lines = String::new();
        for message in &read.messages {
            let json = if out.json { serde_json::to_string(message)? } else { message.content.clone() };
            lines.extend(on_one_line(&json).chain(["\n".into()]));
        }
        match std::io::stdout().write_all(lines.as_bytes()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(()),
            written => written?,
        }
        (asked.stream, asked.after) = (read.stream.to_string(), read.after);
    }
}

/// The same JSON value, with nothing in it that a terminal would obey.
fn on_one_line(json: &str) -> impl Iterator<Item = std::borrow::Cow<'_, str>> {
    json.split_inclusive(char::is_control).map(|piece| match piece.char_indices().next_back() {
        Some((end, '\n' | '\r' | '\t')) => format!("{} ", &piece[..end]).into(),
        Some((end, last)) if last.is_control() => format!("{}\\u{:04x}", &piece[..end], u32::from(last)).into(),
        _ => piece.into(),
    })
}
