package copying;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReference;
import turns.Turns;

/** Whichever class reads a concurrent object, the read happens after the writes that it sees. */
public class Main {
    static class Job {
        int size;
        volatile int state;
    }

    static class Batch extends ArrayList<Job> {
        private static final long serialVersionUID = 1;
        final int first;

        Batch(Collection<Job> jobs, Job job) {
            super(jobs);
            first = job.size;
        }
    }

    static void constructor() {
        BlockingQueue<Job> queue = new LinkedBlockingQueue<>();
        Job job = new Job();
        Turns.elsewhere(() -> {
            job.size = 1;                                   //@ +copied
            queue.add(job);                                 //@ +copied
        });
        ArrayList<Job> batch = new ArrayList<>(queue);
        System.out.println(batch.get(0).size);              //@ ?copied
    }

    static void superConstructor() {
        BlockingQueue<Job> queue = new LinkedBlockingQueue<>();
        Job job = new Job();
        Turns.elsewhere(() -> {
            job.size = 2;                                   //@ +inherited
            queue.add(job);
        });
        int first = new Batch(queue, job).first;
        System.out.println(first);                          //@ ?inherited
    }

    static void putAll() {
        Map<String, String> shared = new ConcurrentHashMap<>();
        HashMap<String, String> own = new HashMap<>();
        Turns.elsewhere(() -> {
            String value = "three";                         //@ +merged
            shared.put("key", value);                       //@ +merged
        });
        own.putAll(shared);
        System.out.println(own.get("key"));                 //@ ?merged
    }

    static void drainTo() {
        BlockingQueue<String> queue = new LinkedBlockingQueue<>();
        List<String> own = new ArrayList<>();
        Turns.elsewhere(() -> {
            queue.add("four");                              //@ +drained
        });
        queue.drainTo(own);
        System.out.println(own.get(0));                     //@ ?drained
    }

    static void text() {
        AtomicReference<String> name = new AtomicReference<>();
        StringBuffer log = new StringBuffer();
        StringBuilder own = new StringBuilder();
        Turns.elsewhere(() -> {
            name.set("five");                               //@ +shown
        });
        String shown = Objects.toString(name);
        Turns.elsewhere(() -> {
            log.append("six");                              //@ +appended -shown
        });
        own.append(log);
        System.out.println(shown);                          //@ ?shown
        System.out.println(own);                            //@ ?appended
    }

    static void volatileField() throws ReflectiveOperationException {
        VarHandle handle = MethodHandles.lookup().findVarHandle(Job.class, "state", int.class);
        AtomicIntegerFieldUpdater<Job> updater = AtomicIntegerFieldUpdater.newUpdater(Job.class, "state");
        Field field = Job.class.getDeclaredField("state");
        Job first = new Job(), second = new Job(), third = new Job();
        Turns.elsewhere(() -> {
            first.state = 7;                                //@ +handled
        });
        int handled = (int) handle.getVolatile(first);
        Turns.elsewhere(() -> {
            second.state = 8;                               //@ +updated
        });
        int updated = updater.getAndIncrement(second);
        Turns.elsewhere(() -> {
            third.state = 9;                                //@ +reflected
        });
        int reflected = field.getInt(third);
        System.out.println(handled);                        //@ ?handled
        System.out.println(updated);                        //@ ?updated
        System.out.println(reflected);                      //@ ?reflected
    }

    static void excludedVolatile() {
        turns.Signal signal = new turns.Signal();
        Job job = new Job();
        Turns.elsewhere(() -> {
            job.size = 10;                                  //@ +signalled
            signal.isRaised = true;
        });
        int size = signal.isRaised ? job.size : 0;
        System.out.println(size);                           //@ ?signalled
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        constructor();
        superConstructor();
        putAll();
        drainTo();
        text();
        volatileField();
        excludedVolatile();
    }
}
