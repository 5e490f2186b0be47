-- | TCP, through the handles of `System.IO`. See [the network](network.md#sockets).
module Network.Socket (Socket, listenOn, listenOnFresh, accept, waitForSocketAccept, close, connectToSocket) where

import System.IO (Handle)

-- | A socket that listens for clients.
external data Socket

-- | Listens on this port: on loopback, unless `$CVM_LISTEN` names another address.
listenOn :: Int -> IO Socket
listenOn port = prim_listenOn port

-- | Listens on a port that the system picks, and says which.
listenOnFresh :: IO (Int, Socket)
listenOnFresh external

-- | Waits for a client. Gives its address, and one handle for both directions.
accept :: Socket -> IO (String, Handle)
accept socket = prim_socketAccept socket

-- | `accept` for at most so many milliseconds; a negative number waits for ever.
waitForSocketAccept :: Socket -> Int -> IO (Maybe (String, Handle))
waitForSocketAccept socket limit = prim_waitForSocketAccept socket limit

-- | Stops listening. The connections stay open.
close :: Socket -> IO ()
close socket = prim_sClose socket

-- | Connects to a host and a port. A refusal is an `IOError`.
connectToSocket :: String -> Int -> IO Handle
connectToSocket host port = prim_connectToSocket host port

-- | The machine's `listenOn`.
prim_listenOn :: Int -> IO Socket
prim_listenOn external

-- | The machine's `accept`.
prim_socketAccept :: Socket -> IO (String, Handle)
prim_socketAccept external

-- | The machine's `waitForSocketAccept`.
prim_waitForSocketAccept :: Socket -> Int -> IO (Maybe (String, Handle))
prim_waitForSocketAccept external

-- | The machine's `close`.
prim_sClose :: Socket -> IO ()
prim_sClose external

-- | The machine's `connectToSocket`.
prim_connectToSocket :: String -> Int -> IO Handle
prim_connectToSocket external
