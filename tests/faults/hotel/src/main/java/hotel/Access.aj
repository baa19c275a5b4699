package hotel;

/** Only a manager changes rooms. */
public aspect Access {
    pointcut restricted(Desk desk): execution(* Desk.manage*(..)) && this(desk);

    before(Desk desk): restricted(desk) {
        if (!desk.role.equals("manager")) {
            throw new SecurityException(desk.role);
        }
    }
}
