-- | A bidder. With a name and an offer as its arguments it bids; without any, it closes the auction.
module Client (main) where

import Auction
import Network.Ports
import System.Environment (getArgs)

-- | Sends a message with an unbound variable in it, which the server binds.
ask :: Data a => Port Message -> (a -> Message) -> IO a
ask port question = doSend (question answer) port >> return answer
 where
  answer free

main :: IO ()
main = do
  port      <- connectPortWait "auction@localhost"
  arguments <- getArgs
  case arguments of
    [name, offer] -> ask port (Bid name (read offer)) >>= print
    _             -> ask port Close >>= print
