//! The values in folder names such as `year=2024` are columns.

use crate::support::plans::PLANS;
use crate::support::{Outcome, folder_with, shell};

fn job(line: &str, files: &[(&str, &str)]) -> Outcome {
    let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    shell(&folder_with(&files), &format!("mrgraph {line} t"))
}

#[test]
fn a_folder_supplies_the_column_that_its_files_lack() {
    for files in [
        [("t/source=x/p", "target,weight\ny,2\n"), ("t/source=y/p", "target,weight\nz,3\n")],
        [("t/dst=y/day=1/p", "src,cost\nx,2\n"), ("t/dst=z/day=2/p", "src,cost\ny,3\n")],
        [("t/weight=2/p", "src,dst\nx,y\n"), ("t/weight=3/p", "src,dst\ny,z\n")],
        [("t/from_port=x/p", "to_port,count\ny,2\n"), ("t/from_port=y/p", "to_port,count\nz,3\n")],
        [("t/src=x/dst=y/p", "{\"w\":2,\"a\":0}\n"), ("t/src=y/p", "{\"dst\":\"z\",\"w\":3}\n")],
    ] {
        for plan in PLANS {
            let outcome = job(&format!("sssp --source=x --strict --plan={plan}"), &files);
            assert_eq!(outcome.rows(), "x>0 y>2 z>5", "{files:?}");
        }
    }
}

#[test]
fn a_parquet_file_has_them_too() {
    let fixture = format!("{}/tests/fixtures/pyarrow-snappy.parquet", crate::support::ROOT);
    let folder = folder_with(&[("t/kind=k/p.parquet", &std::fs::read(fixture).unwrap())]);
    let column = |columns: &str| {
        let script = format!("mrgraph degrees t --columns {columns} | awk '$2 > 0 {{ print $1 }}'");
        shell(&folder, &script).text()
    };
    assert_eq!(column("kind,2"), "k\n");
    assert_eq!(column("2,kind"), column("2,2"));
}

#[test]
fn values_are_decoded_and_may_be_null() {
    let files = [
        ("t/src=a%2Fb%3D%C3%A9/p", "dst\nNew York\n"),
        ("t/src=__HIVE_DEFAULT_PARTITION__/p", "dst\nz\n"),
    ];
    assert_eq!(job("adjacency --null=", &files).rows(), "New York> a/b=é>New York z>");
    job("adjacency", &files).assert_fails(1, &["line 2", "--null ''"]);
}

#[test]
fn without_a_header_they_must_be_named() {
    let files = [("t/src=1/p", "2,5\n"), ("t/src=2/p", "3,7\n")];
    assert!(job("adjacency", &files).warning().is_some_and(|it| it.contains("--columns src,1")));
    for columns in ["src,1,2", "3,1,2"] {
        let outcome = job(&format!("sssp --source=1 --strict --columns={columns}"), &files);
        assert_eq!(outcome.rows(), "1>0 2>5 3>12");
    }
}

#[test]
fn they_change_nothing_in_a_file_that_has_its_own_columns() {
    for text in ["src,dst\nx,y\n", "from_port,to_port\nx,y\n", "{\"src\":\"x\",\"dst\":\"y\"}\n"] {
        let files = [("t/source=web/day=7/p", text)];
        assert_eq!(job("sssp --source=x --strict", &files).rows(), "x>0 y>1", "{text}");
    }
    assert_eq!(job("sssp --source=x --strict", &[("t/day=7/p", "x y\n")]).rows(), "x>0 y>1");
}
