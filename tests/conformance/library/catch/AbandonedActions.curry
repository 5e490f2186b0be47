-- A handler runs in the state in which its `catch` was entered.
import Control.Search.SetFunctions
import Data.IORef
import System.IO.Unsafe (spawnConstraint)

attempt :: IO () -> IO ()
attempt action = catch action (\_ -> putStrLn "caught")

final :: [Int] -> Int
final (_ ++ [x]) = x

-- >>> let x free in attempt (print (x =:= 1) >> error "stop") >> print (x =:= 2)
-- @basis the rule in ARCHITECTURE.md, as for the other goals
-- @ordered
-- True
-- caught
-- True

-- >>> let { x, y free } in attempt (doSolve (x =:= 1) >> attempt (doSolve (y =:= 1) >> failed) >> print (y =:= 2, x) >> failed) >> print (x =:= 3, y =:= 4)
-- @basis nested handlers go back to their own entries
-- @ordered
-- caught
-- (True,1)
-- caught
-- (True,True)

-- >>> let x free in attempt (attempt (doSolve (x =:= 1)) >> print x >> failed) >> print (x =:= 2)
-- @basis what an inner action has decided belongs to the outer one
-- @ordered
-- 1
-- caught
-- True

-- >>> let x free in attempt (doSolve (x =:= 1)) >> print x
-- @basis an action that ends well keeps its bindings
-- 1

-- >>> let { x free; n = x + 1 } in attempt (print (x =:= 1 &> n) >> failed) >> print (x =:= 5 &> n)
-- @basis a value that rests on a binding goes with it
-- @ordered
-- 2
-- caught
-- 6

-- >>> let n = 1 + error "again" :: Int in attempt (print n) >> catch (print n) print
-- @basis a thunk that raised an error raises it again
-- @ordered
-- caught
-- i/o error: again

-- >>> let x free in spawnConstraint (x > 1) (attempt (doSolve (x =:= 2) >> failed)) >> attempt (doSolve (x =:= 0)) >> print (x =:= 3)
-- @basis an older thread waits again after the action that woke it
-- @ordered
-- caught
-- caught
-- True

-- >>> let x free in attempt (spawnConstraint (x > 1 || error "late") (return ())) >> catch (doSolve (x =:= 0)) print
-- @basis a thread that outlives its `catch` has the handlers of the moment
-- i/o error: late

-- >>> attempt (putStrLn (if final [1, 2] =:= (2 ? error "second") then "effect" else "")) >> putStrLn "end"
-- @basis an effect that waits for the other branches never happens if one of them raises an error
-- @ordered
-- caught
-- end

kept :: IO ()
kept = do
  cell <- newIORef Nothing
  attempt $ do
    doSolve (x =:= 1)
    writeIORef cell (Just x)
    attempt (doSolve (y =:= 1) >> failed)
    doSolve (y =:= 2)
    failed
  readIORef cell >>= print
  print (y =:= 3)
 where
  x, y :: Int
  x, y free

-- >>> kept
-- @basis a write keeps the decisions before it, and no others
-- @ordered
-- caught
-- caught
-- Just 1
-- True

down :: Int -> Int
down n = if n == 0 then error "bottom" else n ? down (n - 1)

-- >>> let values = set1 down 2 in attempt (print $## sortValues values) >> attempt (print (valueOf 1 values)) >> attempt (print $## sortValues values)
-- @basis a set whose search was abandoned can be asked again
-- @ordered
-- caught
-- True
-- caught

loop :: Int -> IO ()
loop n | n == 0    = putStrLn "done"
       | otherwise = attempt (final [n, n] `seq` return ()) >> catch (doSolve (final [n] =:= 0)) (\_ -> return ()) >> loop (n - 1)

-- >>> attempt (loop 100000)
-- @basis choices under a `catch` leave nothing behind
-- @flags --max-heap 2M
-- done
