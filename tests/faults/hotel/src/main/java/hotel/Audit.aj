package hotel;

/** The desk logs what changed a stay, and counts the bookings and extensions that it refused. */
public aspect Audit {
    pointcut request(): execution(* Desk.book(..)) || execution(* Desk.extend(..));

    pointcut change(): request() || execution(* Desk.cancel(..));

    after(Desk desk) returning: change() && this(desk) {
        desk.log.add(thisJoinPointStaticPart.getSignature().getName());
    }

    after(Desk desk) throwing (IllegalStateException refusal): request() && this(desk) {
        desk.refusals++;
    }
}
