async function postGraphql(baseUrl: string, query: string, variables?: object): Promise<any> {
  const response = await fetch(`${baseUrl}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query, variables }),
  });
  return response.json();
}

export function graphqlClient(baseUrl: () => string) {
  return {
    /** The reply's data. Throws on any error. */
    async query(query: string, variables?: object): Promise<any> {
      const { data, errors } = await postGraphql(baseUrl(), query, variables);
      if (errors) throw new Error(JSON.stringify(errors));
      return data;
    },
    /** The reply's first error. */
    async refusal(query: string, variables?: object): Promise<any> {
      return (await postGraphql(baseUrl(), query, variables)).errors?.[0];
    },
  };
}
