package elevator;

/** Stays where it is while its alarm rings. */
class AlarmElevator extends Elevator {
    private boolean ringing;

    AlarmElevator(int highest) {
        super(highest);
        ringing = false;
    }

    void ring() {
        ringing = true;
    }

    void silence() {
        ringing = false;
    }

    @Override
    void travelTo(int destination) {
        if (!ringing) {
            super.travelTo(destination);
        }
    }
}
