import { type CanActivate, type ExecutionContext, Inject, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Transform, Type } from 'class-transformer';
import { IsInt, IsString, ValidateNested } from 'class-validator';
import { NavaiFunction, type NavaiRequest } from 'nestjs-navai';
import { type Delivery, stock } from './stock.js';

class LineDto {
  @Transform(({ value }) => value.toUpperCase())
  @IsString()
  sku!: string;

  @IsInt()
  quantity!: number;
}

export class OrderDto {
  @ValidateNested({ each: true })
  @Type(() => LineDto)
  lines!: LineDto[];
}

@Injectable()
export class KeyGuard implements CanActivate {
  constructor(@Inject(REQUEST) private readonly req: NavaiRequest) {}

  canActivate(_context: ExecutionContext): boolean {
    return this.req.headers['x-key'] === 'open';
  }
}

@Injectable({ scope: Scope.REQUEST })
export class OrdersService {
  constructor(@Inject(REQUEST) private readonly req: NavaiRequest) {}

  @NavaiFunction({ once: true })
  @UseGuards(KeyGuard)
  order({ lines: [line] }: OrderDto): string {
    stock.count -= line.quantity;
    return `${line.sku} for ${this.req.headers.authorization}`;
  }
}

@Injectable()
export class Database {
  private isOpen = true;
  onSave?: () => void;

  onModuleDestroy(): void {
    this.isOpen = false;
  }

  @NavaiFunction()
  async save(): Promise<boolean> {
    this.onSave?.();
    await new Promise((resolve) => setTimeout(resolve, 100));
    return this.isOpen;
  }
}

@Injectable()
export class StockService {
  @NavaiFunction()
  receive(dock: 'north' | 'south', delivery: Delivery, note?: string | null): unknown[] {
    return [dock, delivery.boxes, note];
  }
}

@Module({ providers: [OrdersService, StockService, Database] })
export class OrdersModule {}
