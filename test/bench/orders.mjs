// The same guard, DTO and work, as a NAVAI function and as a hand-written route. Plain JavaScript has no decorator syntax.
import {
  Body,
  Controller,
  HttpCode,
  Injectable,
  Post,
  UnauthorizedException,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { IsIn, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import { NavaiFunction } from 'nestjs-navai';

export function decorate(type, key, ...decorators) {
  Reflect.decorate(decorators, type.prototype, key, Object.getOwnPropertyDescriptor(type.prototype, key));
}

class OrderDto {}
decorate(OrderDto, 'product', IsIn(['tea', 'latte']));
decorate(OrderDto, 'quantity', IsInt(), Min(1), Max(20));
decorate(OrderDto, 'note', IsOptional(), IsString());
const takesOrder = Reflect.metadata('design:paramtypes', [OrderDto]);

class TokenGuard {
  canActivate(context) {
    const req = context.switchToHttp().getRequest();
    if (req.headers.authorization !== 'Bearer ada') throw new UnauthorizedException();
    req.user = { id: 'ada' };
    return true;
  }
}

export class Orders {
  place(order) {
    return { total: order.quantity * 3 };
  }
}
decorate(Orders, 'place', NavaiFunction(), UseGuards(TokenGuard), takesOrder);
Injectable()(Orders);

export class OrdersController {
  place(order) {
    return {
      ok: true,
      function_name: 'place',
      source: 'AppModule#Orders.place',
      result: { total: order.quantity * 3 },
    };
  }
}
Body('payload', new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true }))(
  OrdersController.prototype,
  'place',
  0,
);
decorate(OrdersController, 'place', Post('navai/functions/execute'), HttpCode(200), UseGuards(TokenGuard), takesOrder);
Controller()(OrdersController);

export class OrdersRoutes {
  place(order) {
    return { total: order.quantity * 3 };
  }
}
Body(new ValidationPipe({ transform: true, whitelist: true }))(OrdersRoutes.prototype, 'place', 0);
decorate(OrdersRoutes, 'place', Post('orders'), HttpCode(200), UseGuards(TokenGuard), NavaiFunction(), takesOrder);
Controller()(OrdersRoutes);
