use beampad_library::RestoreError;
use beampad_store::{Error, Transaction, Value};
use pollster::block_on;

use crate::tab::{ID, Tab, empty_library, library};

#[test]
fn a_backup_restores_notebooks_files_and_settings() {
    let library = library();
    let extras = Transaction::default()
        .put([&format!("bytes/{ID}"), "f", "bytes"], Value::Bytes(vec![0, 255]))
        .put([&format!("content/{ID}"), "3", "position"], (0.1 + 0.2).into())
        .put(["settings", "app", "theme"], "dark".into());
    block_on(library.commit(extras)).unwrap();
    let backup = block_on(library.export()).unwrap();

    let restored = empty_library();
    assert_eq!(block_on(restored.restore(&backup)), Ok(1));
    assert_eq!(Tab::open(&restored).sources(), "a b c|");
    assert!(backup.contains("AP8=") && backup.contains("dark"));
    assert_eq!(block_on(restored.export()).unwrap(), backup);
}

#[test]
fn restoring_replaces_nothing() {
    let library = library();
    let backup = block_on(library.export()).unwrap();
    assert_eq!(block_on(library.restore(&backup)), Ok(0));
    Tab::open(&library).edit("2", "newer").save();
    assert_eq!(block_on(library.restore(&backup)), Ok(1));
    assert_eq!(Tab::open(&library).sources(), "newer b c|");
    assert!(block_on(library.list()).unwrap().iter().any(|entry| entry.name == "Title (restored)"));
}

#[test]
fn a_backup_neither_carries_nor_plants_secrets_and_grants() {
    let library = library();
    let private = ["secrets".into(), "file_systems".into(), format!("local/{ID}")];
    let backup = block_on(library.export()).unwrap();
    for namespace in &private {
        block_on(library.commit(Transaction::default().put([namespace, "a", "b"], "c".into()))).unwrap();
        assert_eq!(block_on(library.export()).unwrap(), backup);

        let planted = backup.replace("[\n", &format!("[[\"{namespace}\",\"a\",\"b\",true],"));
        let other = empty_library();
        assert_eq!(block_on(other.restore(&planted)), Ok(1));
        assert_eq!(block_on(other.all(namespace)), Ok(vec![]));
    }
}

#[test]
fn a_damaged_or_newer_backup_is_refused_whole() {
    let backup = block_on(library().export()).unwrap();
    let other = empty_library();
    let bad_fact = backup.replace("\n]}", ",[1]]}");
    for damaged in ["", "[]", &backup[..backup.len() / 2], &bad_fact] {
        assert_eq!(block_on(other.restore(damaged)), Err(RestoreError::NotABackup));
    }
    let newer = backup.replace("\"beampad\":1", "\"beampad\":2");
    assert_eq!(block_on(other.restore(&newer)), Err(Error::Newer.into()));
    assert_eq!(block_on(other.list()), Ok(vec![]));
}
