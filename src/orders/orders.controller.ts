import { Controller, Get, Param, ParseIntPipe, UseGuards } from '@nestjs/common';
import { NavaiFunction } from 'nestjs-navai';
import { JwtGuard } from '../auth/jwt.guard.js';
import { CurrentUser, type User } from '../auth/user.js';
import { OrdersService } from './orders.service.js';

@Controller('orders')
@UseGuards(JwtGuard)
export class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @Get(':id/receipt')
  @NavaiFunction({ description: 'Read out the receipt of an order.' })
  readReceipt(@Param('id', ParseIntPipe) id: number, @CurrentUser() user: User): string {
    const { quantity, product, total, status } = this.orders.find(id, user);
    return `${quantity} × ${product}, ${total}, ${status}.`;
  }
}
