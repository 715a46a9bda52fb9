// Vitest runs a set-up file again for each test file, but what it imports only once for a worker.
import "./loopback-only.ts";
import "./scope.ts";
import "./pauses.ts";
