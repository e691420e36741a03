//! Where things are in the hub's directory. Every name is an id that the hub chose, never a user's text.

use std::io;
use std::path::PathBuf;

use roost_disk::{create_private_dir, remove_if_present};
use uuid::Uuid;

#[derive(Clone)]
pub(crate) struct Layout {
    root: PathBuf,
}

impl Layout {
    pub fn prepare(root: PathBuf) -> io::Result<Self> {
        let layout = Self { root };
        remove_if_present(&layout.scratch())?;
        create_private_dir(&layout.scratch())?;
        Ok(layout)
    }

    pub fn catalog(&self) -> PathBuf {
        self.root.join("catalog.sqlite")
    }

    /// For unfinished files. It is on the same disk as their final places, and is emptied at each start.
    pub fn scratch(&self) -> PathBuf {
        self.root.join("scratch")
    }

    pub fn graph(&self, graph: Uuid) -> PathBuf {
        self.root.join("graphs").join(graph.to_string())
    }

    pub fn contents(&self, graph: Uuid, file: Uuid) -> PathBuf {
        self.graph(graph).join(format!("{file}.sqlite"))
    }

    pub fn assets(&self, graph: Uuid) -> PathBuf {
        self.graph(graph).join("assets")
    }

    pub fn asset(&self, graph: Uuid, file: Uuid) -> PathBuf {
        self.assets(graph).join(file.to_string())
    }
}
