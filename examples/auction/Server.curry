-- | An auctioneer: an object whose state is the best bid, on the named port `auction`.
module Server (main) where

import Auction
import Network.Ports

auctioneer :: (String, Int) -> [Message] -> Bool
auctioneer best@(leader, price) (Bid bidder offer verdict : later)
  | offer > price = verdict =:= Leading &> auctioneer (bidder, offer) later
  | otherwise     = verdict =:= Outbid leader price &> auctioneer best later
auctioneer best (Close winner : _) = winner =:= best

main :: IO ()
main = newNamedObject auctioneer ("nobody", 0) "auction"
