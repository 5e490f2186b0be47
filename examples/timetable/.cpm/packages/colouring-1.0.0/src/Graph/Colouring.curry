-- | Colourings of graphs.
module Graph.Colouring (colouring) where

-- | Any way to give each node one of the colours, such that adjacent nodes differ.
colouring :: Eq colour => (node -> node -> Bool) -> [colour] -> [node] -> [(node, colour)]
colouring adjacent colours nodes = reverse (foldl paint [] nodes)
 where
  paint painted node | colour `notElem` taken = (node, colour) : painted
   where
    colour = anyOf colours
    taken  = [c | (other, c) <- painted, adjacent node other]
