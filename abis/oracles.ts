import { parseAbiItem } from "viem";

export const aggregator = {
  decimals: parseAbiItem("function decimals() view returns (uint8)"),
  latestRoundData: parseAbiItem(
    "function latestRoundData() view returns (uint80 roundId, int256 answer, uint256 startedAt, uint256 updatedAt, uint80 answeredInRound)",
  ),
};

export const capoAdapter = {
  latestAnswer: parseAbiItem("function latestAnswer() view returns (int256)"),
  isCapped: parseAbiItem("function isCapped() view returns (bool)"),
};

export const chronicle = {
  tryReadWithAge: parseAbiItem(
    "function tryReadWithAge() view returns (bool ok, uint256 value, uint256 age)",
  ),
};
