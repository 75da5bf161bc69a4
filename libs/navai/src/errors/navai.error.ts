import { HttpException } from '@nestjs/common';

export interface FailureBody {
  error: string;
  [detail: string]: unknown;
}

/** A failure whose body is ready to be sent. */
export class NavaiError extends HttpException {
  readonly body: FailureBody;

  constructor(status: number, error: string, details?: object) {
    const body = { ...details, error };
    super(body, status);
    this.body = body;
    this.message = error;
  }
}

export const badRequest = (error: string): NavaiError => new NavaiError(400, error);
