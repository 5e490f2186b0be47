-- | Mutable cells for I/O actions. A cell holds its value unevaluated.
module Data.IORef (IORef, newIORef, readIORef, writeIORef, modifyIORef) where

-- | A mutable cell.
data IORef a = IORef a

-- | A new cell that holds this value.
newIORef :: a -> IO (IORef a)
newIORef external

-- | What the cell holds.
readIORef :: IORef a -> IO a
readIORef external

-- | Replaces what the cell holds.
writeIORef :: IORef a -> a -> IO ()
writeIORef external

-- | Applies the function to what the cell holds.
modifyIORef :: IORef a -> (a -> a) -> IO ()
modifyIORef cell f = readIORef cell >>= \x -> writeIORef cell (f x)
