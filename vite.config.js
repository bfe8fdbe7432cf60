// For `ponder dev`. Vite would load graphql's ES build for our files, beside the other one that its plugins use.
export default { resolve: { alias: [{ find: /^graphql$/, replacement: "graphql/index.js" }] } };
