import { parseAbiItem } from "viem";

export const cctpV1 = {
  DepositForBurn: parseAbiItem(
    "event DepositForBurn(uint64 indexed nonce, address indexed burnToken, uint256 amount, address indexed depositor, bytes32 mintRecipient, uint32 destinationDomain, bytes32 destinationTokenMessenger, bytes32 destinationCaller)",
  ),
  MintAndWithdraw: parseAbiItem(
    "event MintAndWithdraw(address indexed mintRecipient, uint256 amount, address indexed mintToken)",
  ),
};

export const cctpV2 = {
  DepositForBurn: parseAbiItem(
    "event DepositForBurn(address indexed burnToken, uint256 amount, address indexed depositor, bytes32 mintRecipient, uint32 destinationDomain, bytes32 destinationTokenMessenger, bytes32 destinationCaller, uint256 maxFee, uint32 indexed minFinalityThreshold, bytes hookData)",
  ),
  MintAndWithdraw: parseAbiItem(
    "event MintAndWithdraw(address indexed mintRecipient, uint256 amount, address indexed mintToken, uint256 feeCollected)",
  ),
};

export const oft = {
  OFTSent: parseAbiItem(
    "event OFTSent(bytes32 indexed guid, uint32 dstEid, address indexed fromAddress, uint256 amountSentLD, uint256 amountReceivedLD)",
  ),
  OFTReceived: parseAbiItem(
    "event OFTReceived(bytes32 indexed guid, uint32 srcEid, address indexed toAddress, uint256 amountReceivedLD)",
  ),
};

export const opBridge = {
  ERC20BridgeInitiated: parseAbiItem(
    "event ERC20BridgeInitiated(address indexed localToken, address indexed remoteToken, address indexed from, address to, uint256 amount, bytes extraData)",
  ),
  ERC20BridgeFinalized: parseAbiItem(
    "event ERC20BridgeFinalized(address indexed localToken, address indexed remoteToken, address indexed from, address to, uint256 amount, bytes extraData)",
  ),
};

export const arbitrumGateway = {
  DepositInitiated: parseAbiItem(
    "event DepositInitiated(address l1Token, address indexed from, address indexed to, uint256 indexed sequenceNumber, uint256 amount)",
  ),
  DepositFinalized: parseAbiItem(
    "event DepositFinalized(address indexed l1Token, address indexed from, address indexed to, uint256 amount)",
  ),
  WithdrawalInitiated: parseAbiItem(
    "event WithdrawalInitiated(address l1Token, address indexed from, address indexed to, uint256 indexed l2ToL1Id, uint256 exitNum, uint256 amount)",
  ),
  WithdrawalFinalized: parseAbiItem(
    "event WithdrawalFinalized(address l1Token, address indexed from, address indexed to, uint256 indexed exitNum, uint256 amount)",
  ),
};

export const centrifugeSpoke = {
  InitiateTransferShares: parseAbiItem(
    "event InitiateTransferShares(uint16 centrifugeId, uint64 indexed poolId, bytes16 indexed scId, address indexed sender, bytes32 destinationAddress, uint128 amount)",
  ),
  ExecuteTransferShares: parseAbiItem(
    "event ExecuteTransferShares(uint64 indexed poolId, bytes16 indexed scId, address indexed receiver, uint128 amount)",
  ),
};
