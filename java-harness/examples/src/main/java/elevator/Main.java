package elevator;

/**
 * After Mohapatra, Mall and Kumar (2004), Figure 1: inheritance and a polymorphic call.
 * An argument picks the plain elevator and names its destination.
 */
public class Main {
    public static void main(String[] args) {
        Elevator elevator;
        int destination = 3;
        if (args.length > 0) {
            elevator = new Elevator(10);
            destination = Integer.parseInt(args[0]);
        } else {
            elevator = new AlarmElevator(10);
        }
        elevator.travelTo(destination);
        int floor = elevator.floor();
        System.out.println("stopped at floor " + floor);
    }
}
