-- | Internal: the workings of `Network.Ports`, which also stand in for the externals of the package `ports`.
--
-- A stand-in has the external's name and no parameters. `docs/network.md` has the protocol between processes.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Network.Ports.Core
  ( Port, SP_Msg (..), openInbox, registerName, findPort, messagesOf, hasItsType
  , prim_openPort, prim_send, prim_ping, prim_openProcessPort, prim_timeoutOnStream, prim_choiceSPEP
  , prim_hWaitForInputsOrMsg, prim_openPortOnSocket, prim_connectPortAtSocket, basicServerLoop, after
  ) where

import Control.Search.Unsafe (oneValue)
import Data.IORef
import Data.List (sortBy)
import Debug.Trace (traceIO)
import System.CPUTime (getElapsedTime)
import System.Environment (getHostname)
import System.IO
import System.IO.Unsafe (spawnConstraint, unsafePerformIO)
import System.IOExts (connectToCommand)

-- | Where messages of type `a` can be sent.
data Port a
  = Local (IORef [[a]])
  | Remote String String Int
  | Process Handle

-- | For a command: write a line; unify with its next line, its next character, or whether its output has ended; close.
data SP_Msg = SP_Put String | SP_GetLine String | SP_GetChar Char | SP_EOF Bool | SP_Close

-- * Sending

-- | `send`.
prim_send :: a -> Port a -> Bool
prim_send = \message port -> (deliver $!! ensureNotFree message) $# port

-- | Sends a message that is in normal form.
deliver :: a -> Port a -> Bool
deliver message (Local trail)             = append message trail
deliver message (Remote name host number) = unsafePerformIO (sendAway message name host number)
deliver message (Process handle)          = unsafePerformIO (instruct handle (recast SP_Close message))

-- * Local ports

-- A send binds the open end of the stream, so it stays in its branch of the search. To find that end at once, the
-- port keeps a *trail*: the places of the stream at which messages were put, the latest first. All branches share it,
-- but only a branch that has come by a place can have bound it. The last place holds in all branches.

-- | `openPort`.
prim_openPort :: Port a -> [a] -> Bool
prim_openPort = \port stream ->
  if isUnbound port && isUnbound stream
    then constrEq port (Local $! unsafePerformIO (newIORef [stream]))
    else unsafePerformIO (traceIO "openPort: the port and its stream must be unbound variables") `seq` failed

-- | Puts a message at the end of a local port's stream.
append :: a -> IORef [[a]] -> Bool
append message trail = unsafePerformIO $ do
  places <- readIORef trail
  case ownPlaces places of
    own@(latest : _) -> case openEnd latest of
      [end] -> do
        writeIORef trail $! if isSettled own then [end, latest] else end : own
        return ((constrEq end . (message :)) $! newVariable ())
 where
  ownPlaces places@(place : earlier) = if isUnbound place && not (null earlier) then ownPlaces earlier else places
  openEnd stream = if isUnbound stream then [stream] else case stream of _ : rest -> openEnd rest

-- | An unbound variable of any type.
newVariable :: () -> a
newVariable external

-- * Sending to another process

-- | Delivers a message, and binds its variables to the answers. A server that is not there is only reported.
sendAway :: a -> String -> String -> Int -> IO Bool
sendAway message name host number = case writeMessage message of
  (text, variables)
    | length text > longestMessage -> complain ("the message has more than " ++ show longestMessage ++ " bytes")
    | otherwise -> visit host number (-1) (unlines ['N' : name, text]) >>= either report (converse variables)
 where
  prefix           = "cannot send to the port " ++ name ++ ": "
  complain problem = ioError (IOError (prefix ++ problem))
  report problem   = traceIO (prefix ++ problem) >> return True

  converse variables server = closing server $ do
    receipt <- nextLine server
    if receipt /= "ok" then report "it is closed" else do
      answers <- mapM (const (nextAnswer server)) variables
      return (bindAll variables (map snd (sortBy (\a b -> fst a <= fst b) answers)))

  nextAnswer server = nextLine server >>= \line -> case line of
    'V' : index -> nextLine server >>= \text -> case (reads index, readMessage text) of
      ([(place, "")], [(value, [])]) -> return (place :: Int, value)
      _                              -> complain "its answer is no term of this program"
    'E' : problem -> complain problem
    _             -> complain "it has closed before answering"

  bindAll variables values = and (zipWith constrEq variables values)

-- | The next line; the empty one at the end.
nextLine :: Handle -> IO String
nextLine handle = hIsEOF handle >>= \isOver -> if isOver then return "" else hGetLine handle

-- | Closes the handle after the action, also after an error.
closing :: Handle -> IO a -> IO a
closing handle action = (action `catch` \problem -> hClose handle >> ioError problem) <* hClose handle

-- | `ping`.
prim_ping :: Int -> Port a -> IO (Maybe Int)
prim_ping = \limit port -> case port of
  Remote name host number -> do
    start  <- getElapsedTime
    isOpen <- answersPing limit name host number
    end    <- getElapsedTime
    return (if isOpen then Just (end - start) else Nothing)
  _ -> return (Just 0)

-- | Whether a process says within so many milliseconds that it has a port of this name.
answersPing :: Int -> String -> String -> Int -> IO Bool
answersPing limit name host number = visit host number limit ('P' : name ++ "\n") >>= either (const (return False)) listen
 where
  listen server = closing server (hWaitForInput server limit >>= confirms server) `catch` \_ -> return False
  confirms server hasSpoken = if hasSpoken then (== 'o') <$> hGetChar server else return False

-- | The port at an address, if it is open.
findPort :: String -> IO (Maybe (Port a))
findPort address
  | null suffix = if host `elem` ["", "localhost", "127.0.0.1"] then here else getHostname >>= byHostName
  | otherwise   = case reads (tail suffix) of
      [(number, "")] -> at number
      _              -> ioError (IOError (show address ++ " is not of the form name@host:number"))
 where
  (name, place)  = break (== '@') address
  (host, suffix) = case drop 1 place of
    '[' : rest -> drop 1 <$$> break (== ']') rest
    rest       -> break (== ':') rest
  f <$$> (front, back) = (front, f back)

  byHostName own = if host == own then here else at wellKnownPort
  here           = fmap (uncurry (Remote name)) <$> lookUpName name
  at number      = do
    isOpen <- answersPing 6000 name host number
    return (if isOpen then Just (Remote name host number) else Nothing)

-- * Receiving from other processes

-- | The messages that arrive in the inbox of a named port and pass a test, as they are needed.
messagesOf :: String -> (a -> Bool) -> Handle -> IO [a]
messagesOf name isAcceptable inbox = return (accepted (linesOf inbox))
 where
  accepted (line : rest) = case break (== ' ') line of
    (digits, _ : text) -> case readMessage text of
      [(message, variables)]
        | isUnbound message    -> refuse (read digits) "the message is only a variable" `seq` accepted rest
        | isAcceptable message -> foldr (reply (read digits)) (message : accepted rest) (zip [0 ..] variables)
        | otherwise            -> refuse (read digits) "the message has another type" `seq` accepted rest
      _                        -> refuse (read digits) "the message is no term of the server's program" `seq` accepted rest

  refuse client problem = unsafePerformIO $ do
    traceIO ("the port " ++ name ++ " has skipped a message: " ++ problem)
    answer client ('E' : problem ++ "\n")

-- | The lines of an inbox. Nothing here depends on a choice, so all branches of a search share what has been read.
linesOf :: Handle -> [String]
linesOf inbox = unsafePerformIO $ do
  awaitInbox inbox
  line <- hGetLine inbox
  return (line : linesOf inbox)

-- | The last argument, beside a thread that sends the value of a variable to the client once it is ground.
reply :: Int -> (Int, b) -> c -> c
reply client (index, variable) rest = spawnConstraint (unsafePerformIO . tell $## variable) rest
 where
  tell value = do
    answer client (unlines ['V' : show index, fst (writeMessage value)])
    return True

-- | Whether a term from outside has the type that the program takes it to have: whether `aValue` could be it.
hasItsType :: Data a => a -> Bool
hasItsType term = oneValue (allFit [(aValue `asTypeOf` term, term)]) == Just True
 where
  allFit []                      = True
  allFit ((sample, part) : rest) = case pairFields sample part of
    [fields] -> allFit (fields ++ rest)
    _        -> False

-- * Whichever comes first

-- The stream may be any function of a named port's, so it is simply evaluated, during a *watch*. An inbox that would
-- have to wait beyond the watch raises an error. That abandons the evaluation, which starts afresh when it is needed.

-- | The handles that end a wait for a message, and the elapsed time at which it ends anyway.
data Watch = Watch [Handle] (Maybe Int)

-- | The watch that is being kept, if any.
currentWatch :: Cell (Maybe Watch)
currentWatch = declareCell "Network.Ports.Core.currentWatch" Nothing

-- | What ends the evaluation of a stream under a watch.
watchIsOver :: IOError
watchIsOver = IOError "the wait for a message is over"

-- | Waits until an inbox has a message, unless the watch ends first.
awaitInbox :: Handle -> IO ()
awaitInbox inbox = do
  Watch handles end <- maybe (Watch [] Nothing) id <$> readCell currentWatch
  limit <- maybe (return (-1)) (\time -> max 0 . (time -) <$> getElapsedTime) end
  ready <- hWaitForInputs (inbox : handles) limit
  if ready == 0 then return () else ioError watchIsOver

-- | Whether the stream gets a message, or ends, before the watch does.
arrivesDuring :: Watch -> [a] -> IO Bool
arrivesDuring watch stream = do
  outer <- readCell currentWatch
  writeCell currentWatch (Just watch)
  outcome <- (return () >>= \_ -> return $! if isUnbound stream then Right False else Right True) `catch` (return . Left)
  writeCell currentWatch outer
  either (\problem -> if problem == watchIsOver then return False else ioError problem) return outcome

-- | `timeoutOnStream`.
prim_timeoutOnStream :: Int -> [a] -> Maybe [a]
prim_timeoutOnStream = \limit stream -> unsafePerformIO $ do
  end        <- if limit < 0 then return Nothing else Just . (+ limit) <$> getElapsedTime
  hasArrived <- arrivesDuring (Watch [] end) stream
  return (if hasArrived then Just stream else Nothing)

-- | `hWaitForInputsOrMsg`.
prim_hWaitForInputsOrMsg :: [Handle] -> [m] -> IO (Either Int [m])
prim_hWaitForInputsOrMsg = \handles stream -> do
  hasArrived <- arrivesDuring (Watch handles Nothing) stream
  if hasArrived || null handles then return (Right $# stream) else Left <$> hWaitForInputs handles (-1)

-- | `choiceSPEP`.
prim_choiceSPEP :: Port SP_Msg -> [m] -> Either String [m]
prim_choiceSPEP = \port stream -> case port of
  Process handle -> unsafePerformIO $
    prim_hWaitForInputsOrMsg [handle] stream >>= either (\_ -> Left <$> hGetLine handle) (return . Right)
  _ -> error "choiceSPEP: the port is not that of a command"

-- * Commands

-- | `openProcessPort`.
prim_openProcessPort :: String -> IO (Port SP_Msg)
prim_openProcessPort = \command -> Process <$> connectToCommand command

-- | Does what a message to a command asks for.
instruct :: Handle -> SP_Msg -> IO Bool
instruct handle (SP_Put line)     = hPutStrLn handle line >> hFlush handle >> return True
instruct handle (SP_GetLine line) = (line =:=) <$> hGetLine handle
instruct handle (SP_GetChar c)    = (c =:=) <$> hGetChar handle
instruct handle (SP_EOF isOver)   = (isOver =:=) <$> hIsEOF handle
instruct handle SP_Close          = hClose handle >> return True

-- * For the package alone, which has a name server and numbers its ports

-- | Opens a port, and binds the arguments to its TCP port and to its number.
prim_openPortOnSocket :: Int -> Int -> IO [a]
prim_openPortOnSocket = \socket number -> do
  next <- readCell portCount
  writeCell portCount $! next + 1
  (own, inbox) <- openInbox (show next)
  doSolve (socket =:= own & number =:= next)
  messagesOf (show next) (const True) inbox
 where
  portCount :: Cell Int
  portCount = declareCell "Network.Ports.Core.portCount" 0

-- | The port with this TCP port and this number on a host.
prim_connectPortAtSocket :: Int -> Int -> String -> IO (Port a)
prim_connectPortAtSocket = \socket number host -> return (Remote (show number) host socket)

-- | The package declares it for its own system's use, and never calls it.
basicServerLoop :: Port a -> [a]
basicServerLoop = \_ -> error "basicServerLoop: the messages of a port are read from its stream"

-- | An error on every system.
after :: Int -> Bool
after = \_ -> error "after: use timeoutOnStream"

-- * The machine

-- | Takes in messages for a name. Gives the TCP port, and a handle with a line for each: a client's number and a term.
openInbox :: String -> IO (Int, Handle)
openInbox external

-- | Lets the programs on this host find a name whose inbox is open.
registerName :: String -> IO ()
registerName external

-- | The host and the TCP port of a name that is registered on this host.
lookUpName :: String -> IO (Maybe (String, Int))
lookUpName external

-- | Connects within so many milliseconds and sends a text. Gives the handle for the answer, or why there is none.
visit :: String -> Int -> Int -> String -> IO (Either String Handle)
visit external

-- | Sends a text to the client with this number, if it still listens.
answer :: Int -> String -> IO ()
answer external

-- | The TCP port for names on other hosts, and the most bytes that a message may have.
wellKnownPort, longestMessage :: Int
wellKnownPort external
longestMessage external

-- | The text of a term, and its unbound variables in the order of their numbers.
writeMessage :: a -> (String, [b])
writeMessage external

-- | The term that a text stands for, if any, with new variables in the order of their numbers.
readMessage :: String -> [(a, [b])]
readMessage external

-- | `[]` if a term has another type than a sample; no value if only its constructor differs; else the pairs of fields.
pairFields :: a -> a -> [[(a, a)]]
pairFields external

-- | The second argument, with the constructor at the same position in the type of the first.
recast :: a -> b -> a
recast external

-- | Whether the head normal form is an unbound variable.
isUnbound :: a -> Bool
isUnbound external

-- | Whether the first element has the same value in all branches.
isSettled :: [a] -> Bool
isSettled external

-- | A mutable cell that is known by its name.
external data Cell a

-- | The cell with this name. The value counts only the first time.
declareCell :: String -> a -> Cell a
declareCell external

-- | What the cell holds.
readCell :: Cell a -> IO a
readCell external

-- | Replaces what the cell holds.
writeCell :: Cell a -> a -> IO ()
writeCell external
