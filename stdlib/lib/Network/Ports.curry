-- | Ports: many senders, and a server that reads their messages as a list. It answers by binding a variable in the
-- message, also across processes. See [the network](network.md#ports).
module Network.Ports
  ( Port, SP_Msg (..), openPort, send, doSend, newObject
  , openNamedPort, newNamedObject, runNamedServer, connectPort, connectPortRepeat, connectPortWait, ping
  , openProcessPort, timeoutOnStream, hWaitForInputOrMsg, hWaitForInputsOrMsg, choiceSPEP
  ) where

import Network.Ports.Core
import System.IO (Handle)
import System.Process (sleep)

-- * Local ports and objects

-- | Binds two unbound variables to a new port and to the list of the messages that are sent to it.
openPort :: Port a -> [a] -> Bool
openPort port stream = prim_openPort port stream

-- | Waits for the port and for the message's outermost constructor, evaluates the message, and delivers it. One to
-- another process waits there until all its variables are bound.
send :: a -> Port a -> Bool
send message port = prim_send message port

-- | `send` as an action.
doSend :: a -> Port a -> IO ()
doSend message port = doSolve (send message port)

-- | Opens a local port, and runs an object from this state on its messages, for each of which it waits.
newObject :: Data m => (s -> [m] -> Bool) -> s -> Port m -> Bool
newObject object state port = openPort port stream &> object state (map ensureNotFree (ensureSpine stream))
 where
  stream free

-- * Named ports

-- | Opens a port for other processes, and gives its messages, as they are needed. One of another type is refused.
openNamedPort :: Data a => String -> IO [a]
openNamedPort name = do
  (_, inbox) <- openInbox name
  registerName name
  messagesOf name hasItsType inbox

-- | Runs an object from this state on the messages of a named port.
newNamedObject :: Data m => (s -> [m] -> Bool) -> s -> String -> IO ()
newNamedObject object state name = openNamedPort name >>= doSolve . object state

-- | Runs an action on the messages of a named port.
runNamedServer :: Data m => ([m] -> IO a) -> String -> IO a
runNamedServer server name = openNamedPort name >>= server

-- | The port `name` on this host, `name@host`, or `name@host:number`. An unknown one is an error.
connectPort :: String -> IO (Port a)
connectPort address = findPort address >>= maybe (ioError (IOError ("there is no port " ++ address))) return

-- | `connectPort` with retries. It takes the pause in milliseconds, of which whole seconds count and at least one; an
-- action to run before each pause; and the number of retries, or -1 for no limit.
connectPortRepeat :: Int -> IO b -> Int -> String -> IO (Maybe (Port a))
connectPortRepeat pause action retries address = findPort address >>= \found -> case found of
  Nothing | retries /= 0 -> do
    _ <- action
    sleep (max 1 (pause `div` 1000))
    connectPortRepeat pause action (max (-1) (retries - 1)) address
  _ -> return found

-- | `connectPort` that tries each second, for ever.
connectPortWait :: String -> IO (Port a)
connectPortWait address = connectPortRepeat 1000 (return ()) (-1) address >>= \(Just port) -> return port

-- | The milliseconds that a port's process takes to answer, if it does within so many. It is 0 for this process's own.
ping :: Int -> Port a -> IO (Maybe Int)
ping limit port = prim_ping limit port

-- * Commands

-- | Starts a command of the shell, as a port to its input and its output.
openProcessPort :: String -> IO (Port SP_Msg)
openProcessPort command = prim_openProcessPort command

-- * Whichever comes first

-- | `Just` the messages, if one comes within so many milliseconds. A local port does not wait.
timeoutOnStream :: Int -> [a] -> Maybe [a]
timeoutOnStream limit stream = prim_timeoutOnStream limit stream

-- | The handle once it has input, or the messages once one has come.
hWaitForInputOrMsg :: Handle -> [m] -> IO (Either Handle [m])
hWaitForInputOrMsg handle stream = either (const (Left handle)) Right <$> hWaitForInputsOrMsg [handle] stream

-- | The index of a handle that has input, or the messages once one has come.
hWaitForInputsOrMsg :: [Handle] -> [m] -> IO (Either Int [m])
hWaitForInputsOrMsg handles stream = prim_hWaitForInputsOrMsg handles stream

-- | The next line of a command, or the messages once one has come.
choiceSPEP :: Port SP_Msg -> [m] -> Either String [m]
choiceSPEP port stream = prim_choiceSPEP port stream
