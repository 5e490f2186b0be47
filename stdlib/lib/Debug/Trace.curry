-- | Messages on standard error from anywhere in a program, and assertions.
module Debug.Trace (trace, traceId, traceShow, traceShowId, traceIO, assert, assertIO) where

-- | Writes the message when the result is needed, and gives the second argument.
trace :: String -> a -> a
trace message x = note message `seq` x

-- | Writes the message and gives it.
traceId :: String -> String
traceId message = trace message message

-- | Shows the first argument and gives the second.
traceShow :: Show a => a -> b -> b
traceShow shown x = trace (show shown) x

-- | Shows the value and gives it.
traceShowId :: Show a => a -> a
traceShowId x = traceShow x x

-- | Writes the message as an action.
traceIO :: String -> IO ()
traceIO external

-- | Writes the message when it is evaluated, in whatever branch of a search.
note :: String -> ()
note external

-- | The last argument if the condition holds, else an error with this message.
assert :: Bool -> String -> a -> a
assert condition message x = if condition then x else error message

-- | Raises an error with this message unless the condition holds.
assertIO :: Bool -> String -> IO ()
assertIO condition message = assert condition message (return ())
