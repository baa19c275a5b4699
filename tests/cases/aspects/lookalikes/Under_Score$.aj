package lookalikes;

public aspect Under_Score$ {
    int touches;

    void add(int amount) {                                                      //@ +asked
        Main.seen = amount;                                                     //@ +asked
    }

    before(int value): (call(* Main.*(int)) || execution(* Main.*(int))) && args(value) { //@ -copy -rethrow -wrap
        touches += value;                                                       //@ -copy -rethrow -wrap -asked
    }

    after(): execution(* Main.*(int)) {                                         //@ -copy -rethrow -wrap
        touches++;                                                              //@ -copy -rethrow -wrap -asked
    }
}
