pub async fn run(_table: &mut crate::Table) {}
