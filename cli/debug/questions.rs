//! The dialogue that finds the rule to blame for a wrong call.

use toolchain::debug::{CallId, Inquiry, Reply};

use super::Debugger;
use crate::failure::{Result, print};

const HELP: &str = "  r, right   this is what the function should give (y does the same)
  w, wrong   it is not, or a value is missing (n does the same)
  s, skip    do not know; ask about the calls that it makes
  t, trust   this function is always right
  b, back    take back the last answer
";

#[derive(Clone, Copy)]
enum Choice {
    Say(Reply),
    Back,
}

const CHOICES: [(&str, Choice); 7] = [
    ("right", Choice::Say(Reply::Right)),
    ("yes", Choice::Say(Reply::Right)),
    ("wrong", Choice::Say(Reply::Wrong)),
    ("no", Choice::Say(Reply::Wrong)),
    ("skip", Choice::Say(Reply::Skip)),
    ("trust", Choice::Say(Reply::Trust)),
    ("back", Choice::Back),
];

/// Finds the rule to blame for `wrong`. Says whether the user is done, and has not gone back to before it.
pub fn ask(debugger: &mut Debugger, wrong: CallId) -> Result<bool> {
    print(&format!("This is wrong:\n{}", debugger.tree.show_outcome(wrong, "  ")))?;
    let mut inquiry = Inquiry::new(wrong);
    while let Some(call) = inquiry.next_question(&mut debugger.tree)? {
        print(&debugger.tree.show_outcome(call, ""))?;
        match debugger.command("(r)ight or (w)rong? ", call, &CHOICES, HELP)? {
            None => return Ok(true),
            Some(Choice::Say(reply)) => inquiry.learn(&debugger.tree, call, reply),
            Some(Choice::Back) => {
                let has_gone_back = inquiry.take_back(&debugger.tree);
                if !has_gone_back {
                    return Ok(false);
                }
            }
        }
    }
    let tree = &debugger.tree;
    let suspect = inquiry.suspect();
    print(&format!(
        "The fault is in {}It gives:\n{}",
        tree.show_rules(suspect),
        tree.show_outcome(suspect, "  ")
    ))?;
    for &skipped in inquiry.skipped() {
        print(&format!("Or, since you skipped it, in {}", tree.show_rules(skipped)))?;
    }
    Ok(true)
}
