-- Local ports and objects. A send is a binding, so it stays in its branch.
import Control.Search.SetFunctions
import Network.Ports

data Message = Set Int | Inc | Get Int | Stop

counter :: Int -> [Message] -> Bool
counter _ (Set n : rest) = counter n rest
counter n (Inc : rest)   = (counter $! n + 1) rest
counter n (Get x : rest) = x =:= n &> counter n rest
counter _ (Stop : _)     = True

counted :: (Port Message -> Bool) -> Int
counted client | newObject counter 0 port & (client port &> send (Get n) port &> send Stop port) = n
 where
  port, n free

-- >>> counted (\port -> send (Set 41) port &> send Inc port)
-- @basis the survey's counter
-- 42

-- >>> counted (\port -> send Inc port &> ((send Inc port &> send Inc port) ? True ? send (Set 7) port) &> send Inc port)
-- @basis each branch has its own messages
-- 4
-- 2
-- 8

-- >>> counted (\port -> ((send (Set 9) port &> failed) ? True) &> send Inc port)
-- @basis the message of a failed branch is gone
-- 1

-- >>> sortValues (set0 (counted (\port -> send (Inc ? Set 5) port)))
-- @basis a port may live inside a set function
-- [1,5]

late :: String
late | send x port & openPort port stream & x =:= 'a' &> send 'b' port = take 2 stream
 where
  port, stream, x free

-- >>> late
-- @basis a send waits for its port and for its message
-- "ab"

waits :: (Bool, Maybe Char)
waits | openPort port stream = null' (timeoutOnStream 1000 stream) $ \none -> send 'a' port &> (none, head <$> timeoutOnStream 0 stream)
 where
  port, stream free
  null' found next = case found of
    Nothing -> next True
    Just _  -> next False

-- >>> waits
-- @basis an unbound local stream gives `Nothing` at once
-- (True,Just 'a')

-- >>> let port free in openPort port "bound"
-- @basis the stream must be unbound
-- @exit 2
-- @stderr must be unbound

abandoned :: IO String
abandoned = do
  let port, stream free
  doSolve (openPort port stream)
  doSend 'a' port
  (doSend 'b' port >> error "no") `catch` \_ -> doSend 'c' port
  return (take 2 stream)

-- >>> abandoned
-- @basis a handler runs in the state in which its `catch` was entered
-- "ac"

shouted :: IO (String, Char)
shouted = do
  port <- openProcessPort "read line; echo \"$line!\"; printf x"
  let line, c free
  mapM_ (`doSend` port) [SP_Put "hey", SP_GetLine line, SP_GetChar c, SP_EOF True, SP_Close]
  return (line, c)

-- >>> shouted
-- @basis what the command writes
-- ("hey!",'x')

-- >>> let p, s free in openPort p s &> (True ? True) &> send 1 p &> send 2 p &> send (3 :: Int) p &> take 3 s
-- @basis the port is a ground term that holds a mutable cell, which both branches reach
-- [1,2,3]
-- [1,2,3]
