use std::path::Path;

use roost_disk::blocking;
use roost_hub::safekeeping::Examined;
use roost_hub::{Caller, Graph};
use rusqlite::{Connection, OpenFlags};

use super::{Finding, fine, problem, warning};
use crate::work::WorkKind;
use crate::{DataDir, Error, Node, Result, backup};

const FROM_A_BACKUP: &str = "Check the disk, and restore the newest backup that is sound";

pub(super) async fn examine_databases(data: DataDir) -> Result<Vec<Finding>> {
    blocking(move || {
        let databases = backup::databases(&data).map_err(Error::io("list the data directory"))?;
        let check = |path: &std::path::PathBuf| {
            let damage = damage_of(path).unwrap_or_else(|error| Some(error.to_string()))?;
            Some(problem(
                "databases",
                format!("{} is damaged: {}", path.display(), damage.replace('\n', " ")),
                FROM_A_BACKUP,
            ))
        };
        let findings: Vec<_> = databases.iter().filter_map(check).collect();
        Ok(if findings.is_empty() {
            vec![fine("databases", format!("all {} are sound", databases.len()))]
        } else {
            findings
        })
    })
    .await
}

fn damage_of(path: &Path) -> rusqlite::Result<Option<String>> {
    let db = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    let verdict: String = db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    Ok((verdict != "ok").then_some(verdict))
}

impl Node {
    pub(super) async fn examine_storage(&self) -> Result<Vec<Finding>> {
        let work = self.work.begin(WorkKind::Examination, None);
        let (mut findings, mut in_graphs) = (examine_databases(self.data.clone()).await?, Vec::new());
        let graphs: Vec<_> = self.hub.graphs().await?.into_iter().filter(|graph| graph.is_ready).collect();
        for (done, graph) in (0..).zip(&graphs) {
            work.advance(done, graphs.len() as u64);
            let examined = async { self.hub.examine(&self.hub.authorize(&Caller::Operator, graph.id).await?).await };
            match examined.await {
                Ok(examined) => in_graphs.extend(judge(graph, examined)),
                Err(roost_hub::Error::UnknownGraph) => {}
                Err(error) => in_graphs.push(problem(
                    "graphs",
                    format!("{:?} cannot be read: {error}", graph.name),
                    FROM_A_BACKUP,
                )),
            }
        }
        if in_graphs.is_empty() {
            in_graphs
                .push(fine("graphs", format!("checksums are right and assets are there ({} checked)", graphs.len())));
        }
        findings.extend(in_graphs);
        Ok(findings)
    }
}

fn judge(Graph { name, .. }: &Graph, examined: Examined) -> Vec<Finding> {
    let list = |names: &[String]| match names {
        [first, rest @ ..] if !rest.is_empty() => format!("{first} and {} more", rest.len()),
        _ => names.concat(),
    };
    let mut findings = Vec::new();
    if !examined.is_checksum_right {
        findings.push(problem(
            "graphs",
            format!("{name:?} does not have the checksum that its log says"),
            FROM_A_BACKUP,
        ));
    }
    if !examined.lost_assets.is_empty() {
        let message =
            format!("{name:?} has lost files from the disk, or parts of them: {}", list(&examined.lost_assets));
        findings.push(problem("assets", message, "Add them again from a device that has them, or restore a backup"));
    }
    if !examined.absent_assets.is_empty() {
        let message = format!("{name:?} names files that the hub does not have: {}", list(&examined.absent_assets));
        let cure = "Look in the trash, or open the graph on the device that added them";
        findings.push(warning("assets", message, cure));
    }
    findings
}
