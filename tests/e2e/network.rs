//! Sockets and named ports. Every server is started here, on loopback, at a port that the system picks.

#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, ChildStdout, Stdio};
use std::time::Duration;

use compiler::Compiler;
use rustix::process::{Pid, Signal, kill_process};
use vm::{ErrorKind, Grants, Limit, Limits, Machine, Program};

use crate::sandbox::{CVM, Outcome, Sandbox, project, wait};

const SHOP: &str = r#"module Shop where
import Network.Ports
import System.IO

data Order = Price String Int | Swap (Int, String) (String, Int) | Note [Int] | Via (Port Order) | Total Int | Quit

say line = putStrLn line >> hFlush stdout

serve :: Int -> [Order] -> IO ()
serve total (order : later) = case order of
  Price item price -> doSolve (price =:= length item) >> serve total later
  Swap (n, s) pair -> doSolve (pair =:= (s, n)) >> serve total later
  Note ns          -> serve (total * 10 + foldr (+) 0 ns) later
  Via port         -> doSend (Note [9]) port >> serve total later
  Total n          -> doSolve (n =:= total) >> serve total later
  Quit             -> return ()

main = openNamedPort "shop" >>= \orders -> say "open" >> serve 0 orders

tell :: a -> IO ()
tell message = connectPort "shop" >>= doSend message
"#;

/// A program that has said that it is ready. It is killed if it outlives the test.
struct Server {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Server {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> (Server, String) {
        let mut command = sandbox.command(CVM);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut server = Server { output: BufReader::new(child.stdout.take().unwrap()), child };
        let first_line = server.line();
        (server, first_line)
    }

    fn line(&mut self) -> String {
        (&mut self.output).lines().next().expect("the server has ended").unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn shop() -> (Sandbox, Server) {
    let sandbox = Sandbox::with("Shop.curry", SHOP);
    let (server, _) = Server::start(&sandbox, &["run", "Shop.curry"]);
    (sandbox, server)
}

fn client(sandbox: &Sandbox, goal: &str) -> Outcome {
    sandbox.cvm(&["run", "Shop.curry", "-e", goal])
}

fn address_of_shop(sandbox: &Sandbox) -> SocketAddr {
    String::from_utf8(sandbox.read(".ports/shop")).unwrap().parse().unwrap()
}

#[test]
fn the_example_serves_two_clients() {
    let sandbox = Sandbox::new();
    let script = format!(
        "cp '{}'/*.curry .
         cvm compile Server.curry -o server.cbc
         cvm run server.cbc --timeout 100 & server=$!
         cvm run Client.curry -- Ada 30 > ada & ada=$!
         cvm run Client.curry -- Bob 20 > /dev/null
         wait $ada; cat ada
         cvm run Client.curry -- Bob 25
         cvm run Client.curry
         wait $server",
        project("examples/auction").display()
    );
    sandbox.shell(&script).prints("Leading\nOutbid \"Ada\" 30\n(\"Ada\",30)\n");
}

#[test]
fn messages_keep_their_order_and_answers_bind_their_variables() {
    let (sandbox, mut server) = shop();
    assert!(address_of_shop(&sandbox).ip().is_loopback());
    let goal = r#"let a, b, c free in mapM_ (tell . Note . (: [])) [1 .. 5] >> tell (Total a)
                    >> tell (Swap (-1, "λ\n") (b, c)) >> print (a, b, c)"#;
    client(&sandbox, goal).prints("(12345,\"\\955\\n\",-1)\n");
    let by_number = format!(
        "connectPort \"shop@{}\" >>= ping 100000 >>= print . (/= Nothing)",
        address_of_shop(&sandbox)
    );
    client(&sandbox, &by_number).prints("True\n");
    let reply_port = r#"do { own <- openNamedPort "own"; connectPort "own" >>= tell . Via; case own of { Note ns : _ -> print ns } }"#;
    client(&sandbox, reply_port).prints("[9]\n");
    client(&sandbox, "main").fails(1, "cannot open the port shop: the name is in use");
    client(&sandbox, "tell Quit").prints("");
    assert_eq!(wait(&mut server.child), Some(0));
    client(&sandbox, "tell Quit").fails(1, "there is no port shop");
}

#[test]
fn a_bad_message_harms_only_itself() {
    let (sandbox, _server) = shop();
    let address = address_of_shop(&sandbox);
    let connect = || TcpStream::connect(address).unwrap();
    let _silent: Vec<TcpStream> = (0..250).map(|_| connect()).collect();
    let mut unfinished = connect();
    unfinished.write_all(b"Nshop\n(Shop.Note [1").unwrap();

    let answer_to = |bytes: &[u8]| {
        let mut stream = connect();
        // The server may hang up before it has read all.
        let _ = stream.write_all(bytes);
        BufReader::new(stream).lines().map_while(Result::ok).take(2).collect::<Vec<_>>().join("|")
    };
    assert_eq!(answer_to(b"\xff\x00 nonsense\n"), "no");
    assert_eq!(answer_to(b"Nelsewhere\nShop.Quit\n"), "no");
    assert_eq!(answer_to(&[b"Nshop\n", &[b'1'; 3 << 20][..], b"\n"].concat()), "");
    for unreadable in
        ["", "(Shop.Note", "Shop.Missing", "(Shop.Total 1 2)", "(Shop.Total _5)", &"(".repeat(100_000)]
    {
        let answer = answer_to(format!("Nshop\n{unreadable}\n").as_bytes());
        assert_eq!(answer, "ok|Ethe message is no term of the server's program", "{unreadable:.30}");
    }
    for ill_typed in
        ["1", "True", "(Shop.Note [1,'a'])", "(Shop.Note [1.5])", "(Shop.Note (: 1 2))", "(Shop.Price 1 _0)"]
    {
        let answer = answer_to(format!("Nshop\n{ill_typed}\n").as_bytes());
        assert_eq!(answer, "ok|Ethe message has another type", "{ill_typed}");
    }
    assert_eq!(answer_to(b"Nshop\n_0\n"), "ok|Ethe message is only a variable");
    assert_eq!(answer_to(b"Nshop\n(Shop.Price \"tea\" _0)\n"), "ok|V0");

    client(&sandbox, "let n free in tell (Just (n :: Int))").fails(1, "the message has another type");
    client(&sandbox, "tell (Price (replicate 1100000 'x') 1)").fails(1, "has more than 1048576 bytes");
    client(&sandbox, "tell [id]").fails(1, "cannot be sent to another process");
    client(&sandbox, "let n free in tell (Total n) >> print n").prints("0\n");
}

#[test]
fn a_server_can_wait_for_a_message_or_something_else() {
    let sandbox = Sandbox::with("Shop.curry", SHOP);
    let goal = r#"do
        orders <- map id <$> openNamedPort "shop"
        say (maybe "nothing yet" (const "too early") (timeoutOnStream 20 orders))
        hWaitForInputOrMsg stdin orders >>= either (\_ -> getLine >>= say) (\_ -> say "too early")
        command <- openProcessPort "echo from the command; read line"
        say (either id (const "too early") (choiceSPEP command orders))
        hWaitForInputOrMsg stdin orders >>= either (\_ -> say "no message") (serve 7)"#;
    let (mut server, first_line) = Server::start(&sandbox, &["run", "Shop.curry", "-e", goal]);
    assert_eq!(first_line, "nothing yet");
    server.child.stdin.as_mut().unwrap().write_all(b"typed\n").unwrap();
    assert_eq!([server.line(), server.line()], ["typed", "from the command"]);
    client(&sandbox, "let n free in tell (Total n) >> print n >> tell Quit").prints("7\n");
    assert_eq!(wait(&mut server.child), Some(0));
}

#[test]
fn a_split_search_may_not_use_the_network() {
    let sandbox = Sandbox::with(
        "Split.curry",
        "import Network.Socket\nimport System.IO.Unsafe\nmain = fst (unsafePerformIO listenOnFresh)\n",
    );
    for flags in [["--threads", "2"], ["--part", "1/2"]] {
        sandbox.cvm(&[&["run", "Split.curry"], &flags[..]].concat()).fails(1, "computes some paths twice");
    }
}

#[test]
fn a_local_port_serves_in_constant_space() {
    let source = "import Network.Ports
count n (m : ms) = case m of { Nothing -> (count $! n + 1) ms; Just total -> total =:= n }
sends n port = if n == 0 then True else send Nothing port &> sends (n - 1) port
main | newObject count 0 port & (sends 300000 port &> send (Just total) port) = total :: Int where port, total free
";
    Sandbox::with("Many.curry", source).cvm(&["run", "Many.curry", "--max-heap", "8M"]).prints("300000\n");
}

#[test]
fn the_externals_of_the_package_ports_work() {
    let source = r#"module Network.Ports where
data Port a = InternalPort String Int Int a
data SP_Msg = SP_Put String | SP_GetLine String | SP_GetChar Char | SP_EOF Bool | SP_Close
prim_openPort :: Port a -> [a] -> Bool; prim_openPort external
prim_send :: a -> Port a -> Bool; prim_send external
prim_openProcessPort :: String -> IO (Port SP_Msg); prim_openProcessPort external
prim_openPortOnSocket :: Int -> Int -> IO [a]; prim_openPortOnSocket external
prim_connectPortAtSocket :: Int -> Int -> String -> IO (Port a); prim_connectPortAtSocket external
main = do
  let local, stream, socket, number, line free
  doSolve (prim_openPort local stream &> prim_send 'a' local)
  messages <- prim_openPortOnSocket socket number
  prim_connectPortAtSocket socket number "127.0.0.1" >>= doSolve . prim_send 'b'
  prim_openProcessPort "echo c" >>= doSolve . prim_send (SP_GetLine line)
  putStrLn (head stream : head messages : line)
"#;
    let sandbox = Sandbox::with("Network/Ports.curry", source);
    sandbox.write("Main.curry", "module Main (main) where\nimport Network.Ports\n");
    sandbox.cvm(&["run", "Main.curry"]).prints("abc\n");
    sandbox.cvm(&["compile", "Main.curry", "-o", "main.cbc"]).output();
    sandbox.cvm(&["run", "main.cbc"]).prints("abc\n");
    sandbox.cvm(&["run", "Network/Ports.curry"]).prints("abc\n");
}

const WAITS: &str = r#"import Network.Ports
import Network.Socket
import System.IO
ready = putStrLn "ready" >> hFlush stdout
connected = listenOnFresh >>= \(port, _) -> connectToSocket "127.0.0.1" port
forClient, forLine, forRoom, forMessage :: IO ()
forClient  = (listenOnFresh >>= \(_, socket) -> ready >> accept socket >> return ()) `catch` print
forLine    = (connected >>= \server -> ready >> hGetLine server >>= putStrLn) `catch` print
forRoom    = (connected >>= \server -> ready >> hPutStr server (repeat 'x')) `catch` print
forMessage = (openNamedPort "idle" >>= \messages -> ready >> print (head messages :: Int)) `catch` print

echo :: IO String
echo = do
  (port, socket) <- listenOnFresh
  none <- waitForSocketAccept socket 10
  client <- connectToSocket "localhost" port
  (name, server) <- accept socket
  close socket
  isEarly <- hWaitForInput server 10
  hPutStr client "sent by closing" >> hClose client
  text <- hGetContents server
  closed <- (accept socket >> return "") `catch` (return . show)
  return (unwords [maybe "none" fst none, name, show isEarly, text, closed])

greet :: IO ()
greet = do
  (port, socket) <- listenOnFresh
  print port >> hFlush stdout
  (_, client) <- accept socket
  line <- hGetLine client
  hPutStrLn client line >> hClose client
  putStrLn (case line of "expected" -> "fine")
"#;

#[test]
fn ctrl_c_and_the_time_limit_end_a_wait() {
    let sandbox = Sandbox::with("Waits.curry", WAITS);
    for goal in ["forClient", "forLine", "forRoom", "forMessage"] {
        let (mut server, _) = Server::start(&sandbox, &["run", "Waits.curry", "-e", goal]);
        kill_process(Pid::from_child(&server.child), Signal::INT).unwrap();
        assert_eq!(wait(&mut server.child), Some(130), "{goal}");
        assert_eq!(rest_of(&mut server.output), "", "{goal}");
    }
    sandbox.cvm(&["run", "Waits.curry", "-e", "forMessage", "--timeout", "1"]).fails(4, "--timeout");
}

#[test]
fn a_host_must_grant_the_network_and_can_end_a_wait() {
    let bytecode =
        Compiler::new(stdlib::LIBRARY).load_text("Waits.curry", WAITS).unwrap().link(None).unwrap();
    let mut machine = Machine::new(&Program::from_bytes(bytecode).unwrap());
    machine.system().set_stdout(std::io::sink()).grant(Grants::READ_FILES | Grants::COMMANDS);
    let outcome = |machine: &mut Machine, name| machine.call(name, &[]).unwrap().next().unwrap();
    let refusal = outcome(&mut machine, "echo").unwrap_err();
    assert!(refusal.to_string().contains("does not allow this program to use the network"), "{refusal}");

    machine.system().grant(Grants::NETWORK);
    let text = outcome(&mut machine, "echo").unwrap().to_string();
    assert!(
        text.starts_with("\"none 127.0.0.1 False sent by closing") && text.contains("socket is closed"),
        "{text}"
    );
    machine.set_limits(Limits::default().time(Duration::from_millis(200)));
    for name in ["forClient", "forLine"] {
        assert_eq!(outcome(&mut machine, name).unwrap_err().kind(), ErrorKind::Limit(Limit::Time));
    }
}

#[test]
fn an_explanation_replays_the_network_from_the_journal() {
    let sandbox = Sandbox::with("Waits.curry", WAITS);
    let mut command = sandbox.command(CVM);
    let command =
        command.args(["run", "Waits.curry", "-e", "greet"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let port: u16 = (&mut output).lines().next().unwrap().unwrap().parse().unwrap();
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream.write_all(b"odd\n").unwrap();
    assert_eq!(rest_of(stream), "odd\n");
    assert_eq!(wait(&mut child), Some(2));
    let explanation = rest_of(child.stderr.take().unwrap());
    assert!(explanation.contains("'o'") || explanation.contains("odd"), "{explanation}");
}

fn rest_of(stream: impl Read) -> String {
    std::io::read_to_string(stream).unwrap()
}
