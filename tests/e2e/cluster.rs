//! `examples/cluster`. The manual's test runs it with GNU parallel; this one plays Slurm's part.

#![cfg(unix)]

use crate::sandbox::{Sandbox, project};

#[test]
fn a_job_array_gives_every_answer_once_and_redoes_only_what_died() {
    let sandbox = Sandbox::new();
    let folder = project("examples/cluster");
    sandbox
        .shell(&format!(
            "cp '{}'/* . && cvm compile Costas.curry -e 'costas 6' -o costas.cbc",
            folder.display()
        ))
        .prints("");
    let array = "for task in $(seq 16); do SLURM_ARRAY_TASK_ID=$task ./search.sbatch; done";
    let compare = "cvm run costas.cbc | sort > all; sort answers/*.txt | diff - all; wc -l < all";
    sandbox.shell(&format!("{array}; {compare}")).prints("116\n");

    sandbox
        .shell("mv answers/7-of-16.txt answers/7-of-16.txt.partial; touch -t 200001010000 answers/*")
        .prints("");
    sandbox
        .shell(&format!("{array}; {compare}; find answers -type f -mtime -1"))
        .prints("116\nanswers/7-of-16.txt\n");

    sandbox.shell("./share.sh missing.cbc 1 2 answers").fails(3, "missing.cbc");
    assert!(!sandbox.path("answers/1-of-2.txt").exists());
}
