export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** Built from its parts, because fetch refuses a page address that holds a password. */
export function apiAddress(path: string): URL {
  return new URL(`api/${path}`, location.origin + location.pathname);
}

/** Calls the API. A file is sent as it is, and any other body as JSON. */
export async function call<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  const request = { method, body: body instanceof Blob ? body : body && JSON.stringify(body) };
  const response = await fetch(apiAddress(path), request).catch(() => {
    throw new ApiError("the server cannot be reached", 0);
  });
  const answer = await response.json().catch(() => ({ error: `the server answered ${response.status}` }));
  if (!response.ok) throw new ApiError(answer.error, response.status);
  return answer;
}
