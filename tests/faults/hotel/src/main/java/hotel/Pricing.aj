package hotel;

/** Rooms and meals are taxed and cleaning is not. The tax is no part of a deposit. */
public aspect Pricing {
    pointcut charge(): execution(int Bill.*Charge());

    pointcut inDeposit(): cflow(execution(int Bill.deposit()));

    int around(): charge() && !inDeposit() {
        int net = proceed();
        return net + net / 10;
    }
}
