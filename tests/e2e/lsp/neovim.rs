//! The manual's set-up, in a headless Neovim.

use std::process::Command;

use crate::sandbox::{Outcome, Sandbox, project};

/// What a user does: sees an error, takes its fix, asks about a name, and renames it across two files.
const SESSION: &str = r#"
local function await(condition) assert(vim.wait(100000, condition, 20), "the server is silent") end
local function say(text) io.stdout:write(text, "\n") end
local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 100000))
  return response.result
end

vim.cmd("edit Main.curry")
await(function() return #vim.diagnostic.get(0) > 0 end)
local fault = vim.diagnostic.get(0)[1]
say(vim.fn.getline(fault.lnum + 1):sub(fault.col + 1, fault.end_col))

local position = { line = 1, character = 14 }
local actions = ask("codeAction", { range = { start = position, ["end"] = position }, context = { diagnostics = {} } })
vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
await(function() return #vim.diagnostic.get(0) == 0 end)

say(ask("hover", { position = position }).contents.value:match("`coin` may choose"))
vim.lsp.util.apply_workspace_edit(ask("rename", { position = position, newName = "toss" }), "utf-16")
vim.cmd("silent wall")
"#;

#[test]
fn the_manual_sets_neovim_up() {
    if Command::new("nvim").arg("--version").output().is_err() {
        return eprintln!("the test in a real editor is skipped, since Neovim is not installed");
    }
    let page = std::fs::read_to_string(project("docs/editors.md")).unwrap();
    let (set_up, _) = page.split_once("```lua\n").unwrap().1.split_once("```").unwrap();
    let sandbox = Sandbox::with("init.lua", set_up);
    sandbox.write("session.lua", SESSION);
    sandbox.write("Coin.curry", "coin = 'h' ? 't'\n");
    sandbox.write("Main.curry", "import Coin\nmain = (\"😀\", coinn)\n");
    let mut neovim = sandbox.command("nvim");
    for folder in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"] {
        neovim.env(folder, sandbox.path(".neovim"));
    }
    neovim.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "-c",
        "luafile session.lua",
        "-c",
        "qall!",
    ]);
    let outcome = Outcome::of(&mut neovim, "");
    assert_eq!(outcome.stdout, "coinn\n`coin` may choose\n", "{outcome:?}");
    assert_eq!(sandbox.read("Coin.curry"), b"toss = 'h' ? 't'\n");
    assert_eq!(sandbox.read("Main.curry"), "import Coin\nmain = (\"😀\", toss)\n".as_bytes());
}
