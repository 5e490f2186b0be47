-- A handler runs with the constraints that held when its catch was entered.
import CLPFD
import Data.IORef
import System.IO.Unsafe (unsafePerformIO)

-- The argument, with the constraint if that can hold.
preferring :: Bool -> a -> a
preferring wish x = unsafePerformIO (catch (doSolve wish >> return x) (\_ -> return x))

undone :: IO ()
undone = do
  let x free
  doSolve (domain [x] 1 9 & x ># 2)
  catch (doSolve (x ># 7) >> ioError (userError "no")) (\_ -> doSolve (x <# 4))
  print x

kept :: IO ()
kept = do
  let x free
  cell <- newIORef 0
  doSolve (domain [x] 1 9)
  catch (doSolve (x ># 7) >> writeIORef cell x >> error "no") (\_ -> doSolve (x /=# 8))
  readIORef cell >>= print

-- >>> undone
-- @basis the action's constraints go with it
-- 3

-- >>> kept
-- @basis a write to a cell makes the decisions before it permanent
-- 9

-- >>> let x free in domain [x] 1 4 &> preferring (x ># 1 & x ># 9) (preferring (x <# 3) (indomain x &> x))
-- @basis the first wish cannot hold, and leaves nothing behind
-- 1
-- 2

-- >>> let x free in catch (print (indomain x)) (\_ -> putStrLn "caught")
-- @basis labelling without bounds raises an error
-- caught
