package demo;

/** This week's offer. */
aspect Discount {
    pointcut pricing(): call(int demo.*.price());

    int around(): pricing() {
        int full = proceed();
        return full - full / 10;
    }
}
