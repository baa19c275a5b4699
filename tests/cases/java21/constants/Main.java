package constants;

/** javac passes qualified enum labels to the switch's bootstrap method as dynamic constants. */
public class Main {
    sealed interface Move {}

    enum Turn implements Move { LEFT, RIGHT }

    record Step(int length) implements Move {}

    public static void main(String[] args) {
        Move move = Turn.RIGHT;                   //@ +angle
        int left = -90;                           //@ -angle
        int right = 90;                           //@ +angle
        int angle = switch (move) {               //@ +angle
            case Turn.LEFT -> left;
            case Turn.RIGHT -> right;             //@ +angle
            case Step step -> 0;
        };
        System.out.println(angle);                //@ ?angle

        Turn turn = Turn.LEFT;                    //@ +guarded -angle
        int sign = switch (turn) {
            case RIGHT -> 1;
            case Turn other when left < 0 -> -1;  //@ +guarded
            case Turn other -> 0;
        };
        System.out.println(sign);                 //@ ?guarded
    }
}
