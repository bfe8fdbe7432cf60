import { parseAbiItem } from "viem";

export const curvePool = {
  coins: parseAbiItem("function coins(uint256) view returns (address)"),
  balances: parseAbiItem("function balances(uint256) view returns (uint256)"),
  TokenExchange: parseAbiItem(
    "event TokenExchange(address indexed buyer, int128 soldId, uint256 sold, int128 boughtId, uint256 bought)",
  ),
};

export const curveNg = {
  AddLiquidity: parseAbiItem(
    "event AddLiquidity(address indexed provider, uint256[] amounts, uint256[] fees, uint256 invariant, uint256 supply)",
  ),
  RemoveLiquidity: parseAbiItem(
    "event RemoveLiquidity(address indexed provider, uint256[] amounts, uint256[] fees, uint256 supply)",
  ),
  RemoveLiquidityImbalance: parseAbiItem(
    "event RemoveLiquidityImbalance(address indexed provider, uint256[] amounts, uint256[] fees, uint256 invariant, uint256 supply)",
  ),
  RemoveLiquidityOne: parseAbiItem(
    "event RemoveLiquidityOne(address indexed provider, int128 coin, uint256 burned, uint256 amount, uint256 supply)",
  ),
};

export const curve3pool = {
  AddLiquidity: parseAbiItem(
    "event AddLiquidity(address indexed provider, uint256[3] amounts, uint256[3] fees, uint256 invariant, uint256 supply)",
  ),
  RemoveLiquidity: parseAbiItem(
    "event RemoveLiquidity(address indexed provider, uint256[3] amounts, uint256[3] fees, uint256 supply)",
  ),
  RemoveLiquidityImbalance: parseAbiItem(
    "event RemoveLiquidityImbalance(address indexed provider, uint256[3] amounts, uint256[3] fees, uint256 invariant, uint256 supply)",
  ),
  RemoveLiquidityOne: parseAbiItem(
    "event RemoveLiquidityOne(address indexed provider, uint256 burned, uint256 amount)",
  ),
};
