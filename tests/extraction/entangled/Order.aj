package entangled;

/** Never loads, and reverses the order that ajc would choose. */
aspect Order {
    declare precedence: Doubling, Adding;
}
